(** If the checker accepts, the answer is that of the question on the model's text. *)

From SSG Require Export Listing.
Local Open Scope R_scope.

Scheme formula_induction := Induction for formula Sort Prop with quantity_induction := Induction for quantity Sort Prop.
Combined Scheme property_induction from formula_induction, quantity_induction.

Lemma not_above_correct a b : not_above a b = true <-> real a <== real b.
Proof. destruct a, b; simpl; try easy. apply le_correct. Qed.

Lemma one_minus_correct a : real (one_minus a) = from_one (real a).
Proof. destruct a; simpl; now rewrite ?Q2R_minus, ?Q2R_one. Qed.

Lemma says_correct b r : says b r = true <-> r = Ok b.
Proof. destruct r as [[]|], b; simpl; split; congruence. Qed.

Lemma decided_correct (A : Prop) yes no b : decided yes no = Ok b -> (yes = true -> A) -> (no = true -> ~ A) -> holds A = b.
Proof. unfold holds. destruct yes, no, (decide A); intros [= <-]; intuition. Qed.

Section Judged.
  Context (m : model) (e : evidence) {u} (checked : check_states m e (node_at m e) = Ok u).
  Notation graph := (node_at m e).
  Notation is_listed := (is_listed e).

  Definition tests (test : nat -> result bool) (f : state -> bool) : Prop :=
    forall s b, is_listed s -> test (index e s) = Ok b -> f s = b.

  Definition encloses (bounds : nat -> result interval) (q : state -> extended R) : Prop :=
    forall s own, is_listed s -> bounds (index e s) = Ok own -> real (fst own) <== q s /\ q s <== real (snd own).

  (** Each claim, at each step, is secured by a policy against all of the other side's. *)
  Theorem claims_are_secured o stay goal f g table bounds : tests stay f -> tests goal g ->
    operator_bounds e graph o stay goal table = Ok bounds ->
    forall t who s c, is_listed s -> layer_at table t (index e s) = Some c ->
      secures (arena_of m o f g) (counts o) who t s (bound_for who c).
  Proof.
    intros stays goals found. unfold operator_bounds, remembered in found. destruct (check_table _ _ _ _ _ _) eqn:accepted; [|easy].
    refine (table_is_secured _ o _ (listed_part m e checked o f g) (index e) _ eq_refl _ _ _ _ _ accepted).
    - now intros s [? _].
    - intros t s over own ends. unfold finish_of in ends. succeeds ends. rewrite (proj2 own) in ends.
      simpl. now rewrite (stays _ _ own E), (goals _ _ own E0), ends.
    - intros s who all own row. assert (same : row_of e graph o goal (index e s) = Ok (who, all)) by now destruct (is_some _).
      unfold row_of in same. destruct (listed_step m e checked own) as (here & stepped & _ & node & _). rewrite node in same.
      succeeds same. injection same as <- <-. cbn [arena_of mover offers]. rewrite stepped, (goals _ _ own E). split; trivial.
      erewrite (each_is_map (fun c => (or_else 0%Q (earns o s a0 (fst c)), snd c)) E0); [cbn [its_choices]; now rewrite !map_map|].
      intros c b. rewrite (proj2 own). destruct (earns _ _ _ _); now intros [= <-].
    - intros t t' s first final. simpl. unfold ends. rewrite first. destruct (latest o); now rewrite ?(final _ eq_refl).
  Qed.

  Lemma some_listed test : some_state e test = true <-> exists s, is_listed s /\ test (index e s) = true.
  Proof.
    rewrite some_state_correct. split; [intros (i & (s & ? & ->)%(numbers_are_listed m e checked) & ?) | intros (s & [? _] & ?)]; eauto.
  Qed.

  Section Filter.
    Context {states f v} (selects : tests states f) (filtered : check_filter e states = Ok v).

    Lemma some_selected test : some_state e (fun i => says true (states i) && test i) = true <->
      exists s, (reachable m s /\ f s = true) /\ test (index e s) = true.
    Proof.
      pose proof filtered as all. unfold check_filter in all. succeeds all. rewrite some_listed.
      split; intros (s & own & passes); exists s.
      - apply andb_prop in passes as [?%says_correct ?]. eauto using (listed_is_reachable m e checked).
      - destruct own as [own%(reachable_is_listed m e checked) chosen]. split; trivial.
        pose proof (in_state_ok (for_each_ok E _ (proj1 own))) as known. succeeds known.
        now rewrite <- (selects _ _ own E1), chosen.
    Qed.

    Lemma all_selected test : negb (some_state e (fun i => says true (states i) && negb (test i))) = true ->
      forall s, reachable m s /\ f s = true -> test (index e s) = true.
    Proof.
      rewrite negb_true_iff, <- not_true_iff_false, some_selected. intros none s ?.
      destruct (test _) eqn:fails; trivial. destruct none. exists s. now rewrite fails.
    Qed.

    Lemma somewhere_correct test g b : tests test g -> somewhere e states test = Ok b ->
      holds (exists x, reachable m x /\ f x = true /\ g x = true) = b.
    Proof.
      intros right found. apply (decided_correct _ _ _ _ found).
      - intros (s & [? ?] & ?%says_correct)%some_selected. eauto 7 using (reachable_is_listed m e checked).
      - intros none (s & ? & ? & ?). apply all_selected with (s := s), says_correct, right in none;
          auto using (reachable_is_listed m e checked). congruence.
    Qed.

    Lemma extreme_correct which bounds q found : encloses bounds q -> extreme e which states bounds = Ok found ->
      let worth := (match which with MAX => sup | MIN => inf end) (fun x => reachable m x /\ f x = true) q in
      real (fst found) <== worth /\ worth <== real (snd found).
    Proof.
      intros right. unfold extreme. destruct (fold_below _ _ _) as [least most].
      pose (own s := or_else (Minus_infinity, Infinity) (bounds (index e s))).
      assert (sides : forall s, reachable m s -> real (fst (own s)) <== q s /\ q s <== real (snd (own s))).
      { intros s ?%(reachable_is_listed m e checked). unfold own. destruct (bounds _) eqn:?; [auto | now destruct (q s)]. }
      destruct which; cbn [is]; intros passed; succeeds passed; injection passed as <-;
        apply unless_ok, andb_prop in E as [(s & chosen & once%not_above_correct)%some_selected every]; split.
      - apply sup_above with s; trivial. eapply below_then, sides, chosen. exact once.
      - apply sup_least. intros x member. eapply below_then; [apply sides, member | apply not_above_correct, (all_selected _ every x member)].
      - apply inf_greatest. intros x member. eapply below_then; [apply not_above_correct, (all_selected _ every x member) | apply sides, member].
      - apply inf_below with s; trivial. eapply below_then; [apply sides, chosen | exact once].
    Qed.
  End Filter.

  (** The bounds of each operator and filter hold in every listed state, and so does each formula's test. *)
  Theorem parts_are_right :
    (forall f tables found, test_of m e graph f tables = Ok found -> tests (fst found) (truth m f)) /\
    (forall q tables found, bounds_of m e graph q tables = Ok found -> encloses (fst found) (worth_of m q)).
  Proof.
    apply property_induction; intros;
      lazymatch goal with H : _ = Ok ?found |- context [fst ?found] =>
        cbn [test_of bounds_of] in H; fold (test_of m e graph) (bounds_of m e graph) in H; succeeds H; injection H as <- end;
      repeat match goal with IH : forall tables found, _ = Ok found -> _, E : _ = Ok _ |- _ => specialize (IH _ _ E) end;
      cbn [fst] in *; intros s answer own said; pose proof (proj2 own) as same; rewrite ?same in said;
      cbn [truth worth_of]; fold (truth m) (worth_of m).
    - now rewrite said.
    - injection said as <-. apply eq_true_iff_eq. now rewrite holds_iff, starts_in_correct, same.
    - destruct (listed_step m e checked own) as (here & -> & _ & node & _). rewrite node in said. now injection said.
    - succeeds said. injection said as <-. f_equal. auto.
    - specialize (H s). specialize (H0 s). unfold joined in said.
      destruct (r _) as [x | [[] ? ? ?]], (r0 _) as [y|]; try easy; rewrite ?(H _ own eq_refl), ?(H0 _ own eq_refl); succeeds said;
        injection said as <-; trivial; match goal with E : eqb _ _ = true |- _ => apply eqb_prop in E end;
        [destruct (truth m b s) | destruct (truth m a s)]; congruence.
    - destruct (r _) as [ends|] eqn:found; [destruct (H _ _ own found) | easy]. apply (decided_correct _ _ _ _ said).
      + intros ?%(not_above_correct (Finite bound)). eauto using below_then.
      + rewrite negb_true_iff, <- not_true_iff_false. intros no ?. apply no, (not_above_correct (Finite bound)). eauto using below_then.
    - destruct (r _) as [ends|] eqn:found; [destruct (H _ _ own found) | easy]. apply (decided_correct _ _ _ _ said).
      + intros ?%not_above_correct. eauto using below_then.
      + rewrite negb_true_iff, <- not_true_iff_false, not_above_correct. eauto using below_then.
    - injection said as <-. eapply somewhere_correct; [| eassumption | | eassumption]; assumption.
    - succeeds said. injection said as <-. simpl. lra.
    - match goal with E : operator_bounds _ _ _ _ _ _ = _ |- _ =>
        pose proof (claims_are_secured _ _ _ _ _ _ _ H H0 E O) as secure; unfold operator_bounds in E; succeeds E; injection E as <- end.
      unfold claimed in said. succeeds said. injection said as <-. apply secured_between; [apply (secure MAX) | apply (secure MIN)]; assumption.
    - destruct (r _) eqn:found; [destruct (H _ _ own found) | easy]. injection said as <-. cbn [fst snd]. rewrite !one_minus_correct. auto using from_one_below.
    - injection said as <-. eapply extreme_correct; eassumption.
  Qed.

  Lemma answer_is_right p a v : check_answer m e graph p a = Ok v -> is_right m p a.
  Proof.
    destruct parts_are_right as [formulas quantities], p as [f | where_ q], a as [b | least most]; try easy; simpl; intros passed.
    - destruct (test_of _ _ _ _ _) as [[test ?]|] eqn:right; [apply formulas in right | easy]. succeeds passed.
      + split; trivial. intros _ s initial. pose proof (reachable_is_listed m e checked (initially _ _ initial)) as own.
        pose proof (for_each_ok passed _ (proj1 own)) as here. cbv beta in here.
        rewrite (proj2 (starts_in_correct _ _ _)) in here by now rewrite (proj2 own).
        apply in_state_ok in here. succeeds here. apply unless_ok in here as ->. auto.
      + apply unless_ok, some_listed in passed as (s & own & [initial%starts_in_correct fails%says_correct]%andb_prop).
        rewrite (proj2 own) in initial. apply right in fails; trivial. split; [easy|]. intros all. now rewrite <- fails, all.
    - destruct (test_of _ _ _ _ _) as [[states ?]|] eqn:selects; [apply formulas in selects | easy].
      destruct (bounds_of _ _ _ _ _) as [[bounds ?]|] eqn:right; [apply quantities in right | easy]. succeeds passed.
      split.
      { apply some_listed in E0 as (s & own & ?%says_correct). exists s. split; [apply (listed_is_reachable m e checked own) | auto]. }
      intros s own%(reachable_is_listed m e checked) chosen. pose proof (in_state_ok (for_each_ok passed _ (proj1 own))) as here.
      destruct (states _) eqn:said; [apply selects in said; trivial | easy]. rewrite <- said, chosen in here.
      destruct (bounds _) eqn:found; [apply right in found as [? ?]; trivial | easy].
      apply unless_ok, andb_prop in here as [?%not_above_correct ?%not_above_correct]. eauto using below_then.
  Qed.
End Judged.

Theorem accepted_answers_are_right p q e a : check p q e a = Ok tt -> answers p q a.
Proof.
  unfold check, remembered. destruct (model_of p q) as [m|] eqn:?; [|easy]. destruct (property_of m q) as [asks|] eqn:?; [|easy].
  destruct (check_states _ _ _) eqn:checked; [intros passed | easy]. exists m, asks. repeat split; trivial.
  - apply (some_initial m e checked).
  - intros s (here & ? & _)%(reachable_is_listed m e checked)%(listed_step m e checked). eauto.
  - apply (answer_is_right m e checked _ _ _ passed).
Qed.
