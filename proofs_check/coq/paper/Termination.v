(** Strategies are finitely many, so improvement ends, and each subgame has an optimum. *)

From Coq Require Import FunctionalExtensionality Wf_nat.
From SSG Require Export Improvement.

Section Termination.
  Context {g : game} (wf : well_formed g).

  Lemma moves_beyond x : ~ (x < size g)%nat -> moves g x = 1%nat.
  Proof. unfold moves. now intros ->%beyond. Qed.

  Lemma strategies_are_finite : exists all, forall σ, legal g σ -> In σ all.
  Proof.
    enough (first : forall n, exists all, forall σ,
              legal g σ -> (forall x, (n <= x)%nat -> σ x = O) -> In σ all).
    { destruct (first (size g)) as [all complete]. exists all. intros σ is_legal. apply complete; trivial.
      intros x ?. specialize (is_legal x). rewrite moves_beyond in is_legal; lia. }
    induction n as [|n [all complete]].
    { exists [fun _ => O]. intros σ _ zero. left. extensionality x. rewrite zero; lia. }
    pose (with_move (σ : strategy) move := fun x => if Nat.eq_dec x n then move else σ x).
    exists (flat_map (fun σ => map (with_move σ) (seq 0 (moves g n))) all). intros σ is_legal zero.
    apply in_flat_map. exists (with_move σ O). split.
    - apply complete; intros x; specialize (is_legal x); specialize (zero x); unfold with_move;
        destruct (Nat.eq_dec x n); lia.
    - apply in_map_iff. exists (σ n). split; [|apply in_seq; specialize (is_legal n); lia].
      extensionality x. unfold with_move. destruct (Nat.eq_dec x n); congruence.
  Qed.

  Lemma improvement_ends : well_founded (fun ρ σ => legal g ρ /\ below g σ ρ).
  Proof.
    destruct strategies_are_finite as [all complete].
    apply (well_founded_lt_compat _ (fun σ => count (below g σ) all)). intros ρ σ [? ?].
    apply count_lt with (b := ρ); eauto using below_trans.
    intros ?. eauto using below_not_above, at_most_refl.
  Qed.

  Lemma total_switch_exists F σ : inhabited (switch_set_in g F σ) -> exists ρ, total_switch g F σ ρ.
  Proof.
    intros some.
    pose (best x := those (fun move => worth g (v g σ) x move = step g (v g σ) x) (seq 0 (moves g x))).
    exists (mixed (switch_set_in g F σ) (fun x => hd O (best x)) σ). split; [assumption|].
    intros x. unfold mixed. destruct (decide _); split; try tauto. intros [(move & _ & gains) _].
    assert (In (hd O (best x)) (best x)) as [?%in_seq greatest]%in_those.
    { destruct (best_move wf (v g σ) x) as (i & ? & ?).
      assert (In i (best x)) by (apply in_those; rewrite in_seq; split; [lia | easy]).
      destruct (best x); simpl in *; tauto. }
    unfold improves. rewrite greatest. pose proof (worth_le_step wf (v g σ) x) as most.
    repeat split; [lia | specialize (most move); lra | auto].
  Qed.

  Lemma total_switch_spec F σ ρ : legal g σ -> total_switch g F σ ρ ->
    switch g σ ρ /\ legal g ρ /\ below g σ ρ /\ agree F σ ρ /\
    forall x, switch_set_in g F σ x <-> ρ x <> σ x.
  Proof.
    intros is_legal [[y some] each].
    assert (changed : forall x, switch_set_in g F σ x <-> ρ x <> σ x).
    { intros x. destruct (each x) as [kept moved]. split; [|tauto].
      intros [? _]%moved. now apply (improves_differs wf). }
    assert (switch g σ ρ) by (split; [exists y; now apply changed | intros x; specialize (each x); tauto]).
    repeat (split; [solve [eauto using switch_legal, (statement_12 wf)]|]). split; [|assumption].
    intros x ?. symmetry. apply each. now intros [_ ?].
  Qed.

  Theorem optimum_exists T σ : legal g σ -> exists ρ, optimum g T σ ρ.
  Proof.
    induction (improvement_ends σ) as [σ _ IH]. intros is_legal.
    destruct (classic (inhabited (switch_set_in g T σ))) as [[next total]%total_switch_exists | empty].
    - apply total_switch_spec in total as (_ & ? & ? & same & _); [|assumption].
      destruct (IH next) as (ρ & ? & still & ?); auto. exists ρ. repeat split; trivial.
      intros x ?. rewrite same, still; trivial.
    - exists σ. repeat split; trivial. now apply optimal_in_iff_empty.
  Qed.

  (** One positional strategy of MAX secures the value at every vertex. *)
  Theorem optimal_strategy_exists : exists σ, legal g σ /\ forall x, v g σ x = value g x.
  Proof.
    destruct (optimum_exists nowhere (fun _ => O)) as (σ & ? & _ & is_optimal).
    { intros x. destruct (best_move wf (fun _ => 0) x) as (? & ? & _). lia. }
    exists σ. split; [assumption|]. intros x. apply Rle_antisym; [now apply v_le_value|].
    apply (value_least wf _ (v_positive wf σ)). intros y. right. symmetry. now apply optimal_iff_locally.
  Qed.

  Lemma free_inside F x : free g F x -> In x (seq 0 (size g)).
  Proof. intros [? _]. apply in_seq. pose proof (moves_beyond x). lia. Qed.

  Lemma switch_set_is_free F σ : legal g σ -> subset (switch_set_in g F σ) (free g F).
  Proof.
    intros is_legal x [[move gains] ?]. split; [|assumption].
    pose proof (improves_differs wf _ _ _ gains). destruct gains. specialize (is_legal x). lia.
  Qed.

  Lemma fewer_free F T x : subset F T -> free g F x -> T x -> (free_count g T < free_count g F)%nat.
  Proof. intros ? ? ?. apply count_lt with (b := x); eauto using free_inside; firstorder. Qed.
End Termination.
