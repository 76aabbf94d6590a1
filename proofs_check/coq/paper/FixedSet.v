(** Statements 22 to 25, on DecreasingFixedSet. F is what the callers have fixed, so they hold at every depth. *)

From Coq Require Import Wf_nat.
From SSG Require Export SwitchSets SuperSwitches.

Scheme call_induction := Minimality for fixed_set Sort Prop
  with loop_induction := Minimality for fixed_set_loop Sort Prop.

Lemma fibonacci_step n : fibonacci (S (S n)) = (fibonacci (S n) + fibonacci n)%nat.
Proof. reflexivity. Qed.

Lemma fibonacci_grows n m : (n <= m)%nat -> (fibonacci n <= fibonacci m)%nat.
Proof. induction 1 as [|[|m]]; rewrite ?fibonacci_step; simpl in *; lia. Qed.

Section FixedSet.
  Context {g : game} (wf : well_formed g).
  Notation S := (switch_set_in g).
  Notation all_fixed F before now := (union F (fixed g F before now)).

  (** What holds at each test of the loop. *)
  Record progress (F : set) (before now : strategy) : Prop := {
    legal_before : legal g before;
    legal_now : legal g now;
    in_subgame : agree F before now;
    improved : below g before now;
    all_switched : forall x, S F before x -> now x <> before x
  }.

  Lemma first_progress F start switched : legal g start -> total_switch g F start switched ->
    progress F start switched.
  Proof. intros ? (_ & ? & ? & ? & changes)%(total_switch_spec wf); [|assumption]. split; trivial. apply changes. Qed.

  Lemma next_progress F before now switched next : legal g now -> total_switch g F now switched ->
    optimum g (all_fixed F before now) switched next -> progress F now next.
  Proof.
    intros ? (_ & ? & ? & same & changes)%(total_switch_spec wf) solved; [|assumption].
    pose proof solved as (? & kept & _). split; trivial.
    - intros x ?. rewrite same by assumption. apply kept. now left.
    - eauto using below_at_most, optimum_above.
    - intros x ?. rewrite <- kept by (now do 2 right). now apply changes.
  Qed.

  Lemma stops_at_optimum F σ : legal g σ -> ~ inhabited (S F σ) -> optimum g F σ σ.
  Proof. repeat split; trivial. now apply optimal_in_iff_empty. Qed.

  Lemma fixed_set_correct F σ result k : fixed_set g F σ result k -> optimum g F σ result.
  Proof.
    revert F σ result k.
    apply call_induction with (P0 := fun F _ now result _ => legal g now -> optimum g F now result).
    - eauto using optimum_from, stops_at_optimum.
    - intros F σ start switched result k ? ? []%first_progress _ IH; eauto using optimum_from.
    - eauto using stops_at_optimum.
    - intros F before now switched next result j k total _ solved _ IH is_legal.
      destruct (next_progress _ _ _ _ _ is_legal total solved). eauto using optimum_from.
  Qed.

  Lemma fixed_set_ends F σ : legal g σ -> exists result k, fixed_set g F σ result k.
  Proof.
    revert σ. induction F as [F smaller] using (induction_ltof1 _ (free_count g)).
    assert (loop : forall now before, legal g now -> exists result k, fixed_set_loop g F before now result k).
    { intros now. induction (improvement_ends (g := g) now) as [now _ IH]. intros before is_legal.
      destruct (classic (inhabited (S F now))) as [some | ?]; [|eauto using loop_ends].
      destruct (total_switch_exists wf _ _ some) as [switched total], some as [x some].
      destruct (smaller (all_fixed F before now)) with (σ := switched) as (next & j & call).
      - apply fewer_free with (x := x); [now left | eapply switch_set_is_free; eassumption | now do 2 right].
      - now destruct (first_progress _ _ _ is_legal total).
      - destruct (next_progress _ _ _ _ _ is_legal total (fixed_set_correct _ _ _ _ call)).
        destruct (IH next) with (before := now) as (result & k & ?); eauto using loop_goes_on. }
    intros σ is_legal. assert (agree F σ σ) by easy.
    destruct (classic (inhabited (S F σ))) as [[switched total]%(total_switch_exists wf) | ?];
      [|eauto using starts_optimal].
    destruct (loop switched σ) as (result & k & ?); [now destruct (first_progress _ _ _ is_legal total)|].
    eauto using enters_loop.
  Qed.

  Lemma reaches_progress F before now : reaches g F before now -> progress F before now.
  Proof.
    induction 1 as [|before now next _ [] (switched & k & ? & ?)];
      eauto using first_progress, next_progress, fixed_set_correct.
  Qed.

  (** A run exists, and every run returns an optimum. No run goes on for ever, whatever it chooses:
      each pass of the loop improves ([improvement_ends]), and calls itself with fewer free vertices. *)
  Theorem statement_22 F σ : legal g σ ->
    (exists result k, fixed_set g F σ result k) /\
    (forall result k, fixed_set g F σ result k -> optimum g F σ result) /\
    (forall before now, reaches g F before now ->
       legal g now /\ below g before now /\
       (inhabited (S F now) -> (free_count g (all_fixed F before now) < free_count g F)%nat)).
  Proof.
    intros ?. split; [now apply fixed_set_ends | split; [apply fixed_set_correct|]].
    intros before now []%reaches_progress. do 2 (split; [assumption|]). intros [x ?].
    apply fewer_free with (x := x); [now left | eapply (switch_set_is_free wf F now); eassumption | now do 2 right].
  Qed.

  Hypothesis binary : of_degree g 2.

  Theorem statement_23 F before now : reaches g F before now -> exists x, S F before x /\ ~ S F now x.
  Proof.
    intros []%reaches_progress. apply NNPP. intros none. apply (below_not_above (g := g) before now); trivial.
    refine (proj1 (dominated wf binary F _ _ _ _ _ _)); trivial. intros x ? _. apply NNPP. eauto.
  Qed.

  Theorem statement_24 F before now next : reaches g F before now -> iteration g F before now next ->
    proper_subset (fixed g F now next) (fixed g F before now).
  Proof.
    intros reached passes. destruct (reaches_progress _ _ _ reached) as [l0 l1 same01 up01 flips01].
    destruct (reaches_progress _ _ _ (later_test _ _ _ _ _ reached passes)) as [_ l2 same12 up12 flips12].
    destruct passes as (switched & k & _ & (_ & _ & covered%(optimal_in_iff wf))%fixed_set_correct); [|assumption].
    split; [intros x [? | [[|]%covered ?]]; (now right) || easy|].
    apply NNPP. intros none. apply (below_not_above (g := g) before next); [eauto using below_trans|].
    refine (proj1 (dominated wf binary F _ _ _ _ _ _)); trivial; [intros x ?; rewrite same01; auto|].
    intros x switchable differs. apply NNPP. intros ?. apply none. exists x. split; [now left|].
    (* A vertex that was switched twice is back at its first move. *)
    intros [twice%flips12 | ?]; [|easy]. apply flips01 in switchable.
    specialize (l0 x). specialize (l1 x). specialize (l2 x). specialize (binary x). lia.
  Qed.

  Lemma fixed_is_free F before now : reaches g F before now -> subset (fixed g F before now) (free g F).
  Proof.
    intros []%reaches_progress x [? | ?];
      [apply (switch_set_is_free wf F before) | apply (switch_set_is_free wf F now)]; assumption.
  Qed.

  Lemma two_fewer_free F before now : reaches g F before now -> inhabited (S F now) ->
    (free_count g (all_fixed F before now) + 2 <= free_count g F)%nat.
  Proof.
    intros reached [y ?]. destruct (statement_23 _ _ _ reached) as (x & ? & ?).
    destruct (fixed_is_free _ _ _ reached x), (fixed_is_free _ _ _ reached y); try (now left); try (now right).
    assert (free_count g (union F (S F now)) < free_count g F)%nat
      by (apply fewer_free with (x := y); [now left | easy | now right]).
    enough (free_count g (all_fixed F before now) < free_count g (union F (S F now)))%nat by lia.
    apply fewer_free with (x := x); unfold subset, free, fixed, union; tauto.
  Qed.

  Lemma more_free_next F before now next : reaches g F before now -> iteration g F before now next ->
    (free_count g (all_fixed F before now) < free_count g (all_fixed F now next))%nat.
  Proof.
    intros reached passes. destruct (statement_24 _ _ _ _ reached passes) as (part & x & was & released).
    destruct (fixed_is_free _ _ _ reached x was).
    apply fewer_free with (x := x); [intros z [? | ?%part]; [now left | now right] | | now right].
    split; [assumption | now intros [|]].
  Qed.

  (** A loop's calls have m, …, n − 2 free vertices at most, and F(m + 2) + … + F(n) = F(n + 2) − F(m + 3). *)
  Theorem statement_25 F σ result k :
    fixed_set g F σ result k -> (k <= fibonacci (2 + free_count g F))%nat.
  Proof.
    revert F σ result k.
    apply call_induction with (P0 := fun F before now _ k => reaches g F before now ->
      k = O \/ (k + fibonacci (3 + free_count g (all_fixed F before now)) <= fibonacci (2 + free_count g F))%nat).
    - intros. apply (fibonacci_grows 2). lia.
    - intros F σ start switched result k is_legal _ total _ IH.
      destruct (IH (first_test _ _ _ _ is_legal total)) as [-> | counted].
      + destruct total as [[x ?%(switch_set_is_free wf)] _]; [|assumption].
        pose proof (fewer_free (g := g) F (fun _ => True) x ltac:(easy) ltac:(easy) I).
        apply (fibonacci_grows 3). lia.
      + pose proof (fibonacci_grows 3 (3 + free_count g (all_fixed F start switched)) ltac:(lia)).
        change (fibonacci 3) with 2%nat in *. lia.
    - auto.
    - intros F before now switched next result j k total call within_call _ IH reached. right.
      assert (passes : iteration g F before now next) by now exists switched, j.
      pose proof (two_fewer_free _ _ _ reached (proj1 total)). pose proof (more_free_next _ _ _ _ reached passes).
      set (m := free_count g (all_fixed F before now)) in *.
      assert (fibonacci (4 + m) = fibonacci (3 + m) + fibonacci (2 + m))%nat by reflexivity.
      destruct (IH (later_test _ _ _ _ _ reached passes)) as [-> | counted].
      + pose proof (fibonacci_grows (4 + m) (2 + free_count g F)). lia.
      + pose proof (fibonacci_grows (4 + m) (3 + free_count g (all_fixed F now next))). lia.
  Qed.
End FixedSet.

(** So it evaluates at most φ^(n+1) strategies. *)
Theorem fibonacci_is_golden n : INR (fibonacci (2 + n)) <= ((1 + sqrt 5) / 2) ^ (1 + n).
Proof.
  assert (sqrt 5 * sqrt 5 = 5) by (apply sqrt_sqrt; lra). pose proof (sqrt_pos 5). set (φ := (1 + sqrt 5) / 2).
  assert (golden : φ * φ = φ + 1) by (unfold φ; lra). assert (1 <= φ) by (unfold φ; nra).
  enough (both : forall n, INR (fibonacci (1 + n)) <= φ ^ n /\ INR (fibonacci (2 + n)) <= φ ^ (1 + n)) by apply both.
  clear n. induction n as [|n [? ?]]; [simpl; lra | split; [assumption|]].
  change (fibonacci (2 + S n)) with (fibonacci (2 + n) + fibonacci (1 + n))%nat. rewrite plus_INR.
  cbn [Nat.add pow] in *. rewrite <- Rmult_assoc, golden. lra.
Qed.
