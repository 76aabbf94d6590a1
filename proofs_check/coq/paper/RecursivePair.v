(** Statements 20 and 21, on RecursivePair. F is what the callers have fixed, so they hold at every depth. *)

From Coq Require Import Wf_nat.
From SSG Require Export SuperSwitches.

Scheme pair_induction := Minimality for recursive_pair Sort Prop
  with pair_loop_induction := Minimality for pair_loop Sort Prop.

Definition singleton (A : set) : Prop := exists x, forall z, A z <-> z = x.

Section RecursivePair.
  Context {g : game} (wf : well_formed g).
  Notation S := (switch_set_in g).

  Lemma recursive_pair_correct F σ result k : recursive_pair g F σ result k -> optimum g F σ result.
  Proof.
    revert F σ result k. apply pair_induction with (P0 := fun F _ _ σ _ result _ => optimum g F σ result).
    - auto.
    - eauto using optimum_from.
    - intros F x y σ solved k _ (? & same & _) ?. repeat split; trivial. intros z ?. apply same. now left.
    - intros F x y σ solved switched trail result j k _ (? & same & _) total _ IH.
      apply (total_switch_spec wf) in total as (_ & _ & _ & kept & _); [|assumption].
      apply (optimum_from F _ solved); [intros z ?; apply same; now left | eauto using optimum_from].
  Qed.

  Lemma two_free F : (1 < free_count g F)%nat -> exists x y, free g F x /\ free g F y /\ x <> y.
  Proof.
    unfold free_count, count. pose proof (in_those (free g F) (seq 0 (size g))) as members.
    assert (distinct : NoDup (those (free g F) (seq 0 (size g)))) by apply NoDup_filter, seq_NoDup.
    destruct (those _ _) as [|x [|y ?]]; simpl in *; try lia. intros _. exists x, y.
    apply NoDup_cons_iff in distinct. simpl in distinct. split; [|split]; try apply members; intuition.
  Qed.

  Theorem recursive_pair_ends F σ : legal g σ -> exists result k, recursive_pair g F σ result k.
  Proof.
    revert σ. induction F as [F smaller] using (induction_ltof1 _ (free_count g)). intros σ is_legal.
    destruct (le_lt_dec (free_count g F) 1) as [? | (x & y & ? & ? & ?)%two_free].
    { destruct (optimum_exists wf F σ is_legal). eauto using tests_all. }
    enough (exists trail result k, pair_loop g F x y σ trail result k) as (? & result & k & ?).
    { exists result, (1 + k)%nat. now eapply fixes_pair with (x := x) (y := y) (start := σ); eauto. }
    induction (improvement_ends (g := g) σ) as [σ _ IH].
    destruct (smaller (with_pair F x y)) with (σ := σ) as (solved & k & call); trivial.
    { apply fewer_free with (x := x); unfold subset, with_pair; auto. }
    pose proof (recursive_pair_correct _ _ _ _ call) as is_optimum. pose proof (proj1 is_optimum).
    destruct (classic (inhabited (S F solved))) as [[switched total]%(total_switch_exists wf) | empty].
    - destruct (total_switch_spec wf F solved switched) as (_ & ? & ? & _); trivial.
      destruct (IH switched) as (? & ? & ? & ?); eauto 6 using pair_goes_on, at_most_below, optimum_above.
    - apply (optimal_in_iff_empty wf) in empty; eauto using pair_ends.
  Qed.

  (** The trail σ_1, …, σ_{N+1}, as its first strategy and the rest, without the calls that made it. *)
  Inductive ascent (F T : set) : strategy -> list strategy -> Prop :=
  | summit σ : legal g σ -> optimal_in g F σ -> ascent F T σ []
  | climbs σ switched next rest :
      legal g σ -> optimal_in g T σ -> total_switch g F σ switched -> optimum g T switched next ->
      ascent F T next rest -> ascent F T σ (next :: rest).

  Lemma loop_ascends F x y start trail result k : pair_loop g F x y start trail result k ->
    exists first rest,
      trail = first :: rest /\ optimum g (with_pair F x y) start first /\ ascent F (with_pair F x y) first rest.
  Proof.
    induction 1 as [F x y σ solved ? call | F x y σ solved ? ? ? ? ? call ? _ (next & rest & -> & ? & ?)];
      apply recursive_pair_correct in call; pose proof call as (? & _ & ?); eauto 7 using summit, climbs.
  Qed.

  Variables (d : nat) (F : set) (x y : nat).
  Hypothesis degree : of_degree g d.
  Notation T := (with_pair F x y).

  Lemma climb_spec σ switched next : legal g σ -> optimal_in g T σ -> total_switch g F σ switched ->
    optimum g T switched next ->
    super_switch g σ T next /\ below g σ next /\ agree F σ next /\ forall z, S F σ z <-> changed σ T next z.
  Proof.
    intros is_legal covered%(optimal_in_iff wf) total solved; [|assumption].
    apply (total_switch_spec wf) in total as (? & _ & _ & same & changes); [|assumption].
    assert (super_switch g σ T next).
    { exists switched. split; [assumption | split; [|assumption]]. intros z outside. apply NNPP.
      now intros [?%covered _]%changes. }
    destruct solved as (_ & kept & _). split; [assumption | split; [eauto using (statement_18 wf) | split]].
    - intros z ?. rewrite same by assumption. apply kept. now left.
    - intros z. unfold changed. specialize (changes z). specialize (kept z). specialize (covered z).
      unfold switch_set_in in *. intuition congruence.
  Qed.

  Lemma ascent_rises σ rest : ascent F T σ rest ->
    legal g σ /\ forall ρ, In ρ rest -> legal g ρ /\ agree F σ ρ /\ below g σ ρ.
  Proof.
    induction 1 as [|σ switched next rest l o t s _ [? IH]]; [easy|]. split; [assumption|].
    destruct (climb_spec _ _ _ l o t s) as (_ & ? & same & _). intros ρ [<- | (? & ? & ?)%IH]; [easy|].
    split; [assumption | split; [intros z ?; rewrite same; auto | eauto using below_trans]].
  Qed.

  Definition only (z : nat) (σ : strategy) : Prop := subset (S F σ) (eq z).

  (** Strategies that can switch at z alone are optimal given their move there, so those moves differ. *)
  Lemma only_bounded z σ rest : ascent F T σ rest -> (count (only z) (σ :: rest) <= d)%nat.
  Proof.
    intros rises. unfold count. rewrite <- (map_length (fun ρ : strategy => ρ z)), <- (seq_length d 0).
    apply NoDup_incl_length.
    - induction rises as [σ | σ switched next rest l o t s later IH]; unfold those in *; cbn [filter].
      { destruct (holds _); repeat constructor. easy. }
      destruct (holds (only z σ)) eqn:alone; [|exact IH]. rewrite holds_iff in alone. constructor; [|exact IH].
      intros (ρ & same_move & [member _]%(in_those (only z) (next :: rest)))%in_map_iff.
      apply (ascent_rises σ (next :: rest)) in member as (? & same & better); [|eauto using climbs].
      apply (below_not_above _ _ better), (statement_15 wf); trivial. intros u ?.
      destruct (classic (F u)); [auto|]. now rewrite <- (alone u).
    - intros ? (ρ & <- & [member _]%in_those)%in_map_iff. apply in_seq. apply ascent_rises in rises as [? each].
      assert (is_legal : legal g ρ) by (destruct member as [<- | ?]; [|apply each]; assumption).
      specialize (is_legal z). specialize (degree z). lia.
  Qed.

  Hypothesis distinct : x <> y.

  Definition both (σ : strategy) : Prop := S F σ x /\ S F σ y.

  (** The last switch set is empty, and each other one is {x}, {y} or {x, y}. *)
  Lemma census σ rest : ascent F T σ rest ->
    let number P := count P (σ :: rest) in
    (number (fun ρ => singleton (S F ρ)) + 2 <= number (only x) + number (only y) /\
     length rest + 2 <= number both + number (only x) + number (only y))%nat.
  Proof.
    cbv zeta. induction 1 as [σ ? empty | σ switched next rest ? covered _ _ _ IH];
      rewrite !(count_cons _ σ); cbn [length].
    - apply (optimal_in_iff_empty wf) in empty; [|assumption].
      assert (forall z, only z σ) by (intros z u ?; exfalso; apply empty; now exists u).
      assert (~ singleton (S F σ)) by (intros [z alone]; apply empty; exists z; now apply alone).
      repeat destruct (decide _); try (exfalso; solve [auto]); cbn; lia.
    - apply (optimal_in_iff wf) in covered; [|assumption].
      assert (within : forall z, S F σ z -> z = x \/ z = y) by (now intros z [[|]%covered ?]).
      assert (~ both σ -> only x σ \/ only y σ).
      { intros [? | ?]%not_and_or; [right | left]; intros z member; destruct (within z member); congruence. }
      assert (singleton (S F σ) -> ~ both σ) by (intros [z alone] [?%alone ?%alone]; congruence).
      repeat destruct (decide _); try lia; tauto.
  Qed.

  Lemma passes_one σ next : legal g σ -> optimal_in g T σ -> super_switch g σ T next ->
    (forall z, S F σ z <-> changed σ T next z) -> both σ ->
    exists π, super_switch g σ T π /\ agree F σ π /\ ~ agree T next π /\ at_most g π next.
  Proof.
    intros is_legal covered%(optimal_in_iff wf) super changes [? ?]; [|assumption].
    destruct (statement_19 wf σ T is_legal covered next [x; y] super) as ([|π ?] & ? & apart & each); try easy.
    - repeat constructor; simpl; intuition.
    - intros z. rewrite <- changes. simpl. split; [now intros [<- | [<- | []]]|].
      intros [[|[|]]%covered ?]; intuition.
    - destruct (each π) as (? & _ & ? & part); [now left|]. exists π. do 2 (split; trivial).
      + intros z ?. apply NNPP. intros ?. destruct (proj2 (changes z)); [|easy]. apply part. split; [now left | auto].
      + split; [|assumption]. inversion_clear apart as [|? ? first]. now inversion first.
  Qed.

  (** Each strategy of the trail, and each that it passes over, has its own moves at x and y. *)
  Lemma pairs_used σ rest : ascent F T σ rest ->
    exists later, length later = (length rest + count both (σ :: rest))%nat /\
                  NoDup (map (fun ρ => (ρ x, ρ y)) later) /\
                  forall ρ, In ρ later -> legal g ρ /\ agree F σ ρ /\ below g σ ρ.
  Proof.
    assert (fresh : forall π later, optimal_in g T π ->
              (forall ρ, In ρ later -> legal g ρ /\ agree F π ρ /\ (agree T π ρ -> below g π ρ)) ->
              ~ In (π x, π y) (map (fun ρ : strategy => (ρ x, ρ y)) later)).
    { intros π later is_optimal each (ρ & [= ? ?] & (? & ? & better)%each)%in_map_iff.
      assert (agree T π ρ) by (intros z [? | [-> | ->]]; auto). eauto using below_not_above. }
    induction 1 as [σ ? empty%(optimal_in_iff_empty wf)
                   | σ switched next rest l o t s _ (later & size & apart & each)];
      trivial; rewrite (count_cons _ σ).
    { exists []. destruct (decide _) as [[? _] | _]; [exfalso; apply empty; now exists x|].
      split; [reflexivity | split; [constructor | easy]]. }
    destruct (climb_spec _ _ _ l o t s) as (super & ? & same & changes). destruct s as (? & _ & ?).
    assert (apart' : NoDup (map (fun ρ => (ρ x, ρ y)) (next :: later))).
    { constructor; [|assumption]. apply fresh; [assumption|]. intros ρ ?%each. tauto. }
    assert (each' : forall ρ, In ρ (next :: later) -> legal g ρ /\ agree F σ ρ /\ below g σ ρ).
    { intros ρ [<- | (? & ? & ?)%each]; [easy|].
      split; [assumption | split; [intros z ?; rewrite same; auto | eauto using below_trans]]. }
    destruct (decide _) as [two | _]; [|exists (next :: later); split; [simpl; lia | easy]].
    destruct (passes_one σ next l o super changes two) as (π & passed & kept & differs & capped).
    pose proof (statement_18 wf _ _ _ l passed). destruct passed as (_ & _ & _ & ? & _ & ?).
    exists (π :: next :: later). split; [simpl; lia | split; [|intros ρ [<- | ?]; auto]].
    constructor; [|assumption]. apply (fresh π (next :: later)); [assumption|]. intros ρ member.
    destruct (each' ρ member) as (? & ? & _). split; [assumption | split; [intros z ?; rewrite <- kept; auto|]].
    destruct member as [<- | (_ & _ & ?)%each]; [|eauto using at_most_below].
    intros equal. destruct differs. intros z ?. symmetry. auto.
  Qed.

  Lemma pairs_bounded σ rest : ascent F T σ rest -> (1 + length rest + count both (σ :: rest) <= d * d)%nat.
  Proof.
    intros rises. destruct (pairs_used _ _ rises) as (later & size & apart & each).
    assert (legal g σ /\ optimal_in g T σ) as [? is_optimal].
    { destruct rises as [σ ? top|]; split; trivial.
      intros ρ ? same. apply top; trivial. intros z ?. apply same. now left. }
    enough (fits : (length (map (fun ρ => (ρ x, ρ y)) (σ :: later)) <= length (list_prod (seq 0 d) (seq 0 d)))%nat).
    { rewrite map_length, prod_length, seq_length in fits. simpl in fits. unfold strategy in *. lia. }
    apply NoDup_incl_length.
    - constructor; [|assumption]. intros (ρ & [= ? ?] & (? & ? & better)%each)%in_map_iff.
      apply (below_not_above _ _ better), is_optimal; [assumption|]. intros z [? | [-> | ->]]; auto.
    - intros ? (ρ & <- & member)%in_map_iff.
      assert (is_legal : legal g ρ) by (destruct member as [<- | ?]; [|apply each]; assumption).
      apply in_prod; apply in_seq; (split; [lia | eapply Nat.lt_le_trans; [apply is_legal | apply degree]]).
  Qed.

  Theorem statement_20 start trail result k : pair_loop g F x y start trail result k ->
    (forall σ, In σ (removelast trail) -> inhabited (S F σ)) /\
    (count (fun σ => singleton (S F σ)) trail <= 2 * (d - 1))%nat.
  Proof.
    intros (first & rest & -> & _ & rises)%loop_ascends. split.
    - induction rises as [|? ? ? ? _ _ [? _] _ _ IH]; [easy|]. intros ρ [<- | ?]; auto.
    - destruct (census _ _ rises). pose proof (only_bounded x _ _ rises). pose proof (only_bounded y _ _ rises). lia.
  Qed.

  (** The trail has one strategy for each recursive call. Division rounds down. *)
  Theorem statement_21_in_one_call start trail result k : pair_loop g F x y start trail result k ->
    (length trail <= (d + 1) * (d + 1) / 2 - 1)%nat.
  Proof.
    intros (first & rest & -> & _ & rises)%loop_ascends. destruct (census _ _ rises).
    pose proof (only_bounded x _ _ rises). pose proof (only_bounded y _ _ rises).
    pose proof (pairs_bounded _ _ rises).
    enough (length rest + 2 <= (d + 1) * (d + 1) / 2)%nat by (cbn [length]; lia).
    apply Nat.div_le_lower_bound; lia.
  Qed.
End RecursivePair.

(** A whole run on n MAX vertices makes fewer than 2 c^(n/2) calls, where c is the bound for one call. *)
Theorem statement_21 g d F σ result k : well_formed g -> of_degree g d -> (2 <= d)%nat ->
  recursive_pair g F σ result k -> (k < 2 * ((d + 1) * (d + 1) / 2 - 1) ^ (free_count g F / 2))%nat.
Proof.
  intros wf degree ?. set (c := ((d + 1) * (d + 1) / 2 - 1)%nat).
  assert (2 <= c)%nat by (enough (3 <= (d + 1) * (d + 1) / 2)%nat by lia; apply Nat.div_le_lower_bound; nia).
  assert (some : forall m, (0 < c ^ m)%nat) by (induction m; simpl; nia).
  assert (few : (free_count g F <= 2 * (free_count g F / 2) + 1)%nat).
  { pose proof (Nat.div_mod (free_count g F) 2). pose proof (Nat.mod_upper_bound (free_count g F) 2). lia. }
  revert few. generalize (free_count g F / 2)%nat. intros m. revert F σ result k.
  induction m as [m IH] using lt_wf_ind. intros F σ result k few run.
  destruct run as [|F σ x y start trail result k free_x free_y apart _ _ loop]; [specialize (some m); lia|].
  assert (fewer : (free_count g (with_pair F x y) + 2 <= free_count g F)%nat).
  { pose proof (fewer_free (g := g) F (union F (eq x)) x). pose proof (fewer_free (g := g) (union F (eq x)) (with_pair F x y) y).
    unfold subset, union, with_pair, free in *. enough (free_count g (fun z => F z \/ z = x \/ z = y) < free_count g (fun z => F z \/ x = z) < free_count g F)%nat by lia.
    split; [apply H2 | apply H1]; intuition. }
  destruct m as [|m]; [lia|]. pose proof (statement_21_in_one_call wf d F x y degree apart _ _ _ _ loop) as width. fold c in width.
  assert (each : forall σ solved j, recursive_pair g (with_pair F x y) σ solved j -> (j < 2 * c ^ m)%nat) by (intros ? ? ?; apply IH; lia).
  enough (k <= length trail * (2 * c ^ m - 1))%nat by (specialize (some m); cbn [Nat.pow]; nia).
  clear - loop each. induction loop as [? ? ? ? ? ? call | ? ? ? ? ? ? ? ? ? ? call _ _ IH]; apply each in call; cbn [length];
    [|specialize (IH each)]; lia.
Qed.
