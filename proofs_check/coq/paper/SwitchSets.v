(** Statements 16 and 17, on binary games. They hold in a subgame that fixes any F; [nowhere] gives the game. *)

From SSG Require Export Improvement.

Section Binary.
  Context {g : game} (wf : well_formed g) (binary : of_degree g 2).
  Variable F : set.
  Notation S := (switch_set_in g F).

  Lemma other_move_improves σ ρ x :
    legal g σ -> legal g ρ -> switch_set g ρ x -> σ x <> ρ x -> improves g ρ x (σ x).
  Proof.
    intros legal_σ legal_ρ [move gains] ?. replace (σ x) with move; [assumption|].
    pose proof (improves_differs wf _ _ _ gains). destruct gains.
    specialize (legal_σ x). specialize (legal_ρ x). specialize (binary x). lia.
  Qed.

  (** If ρ can switch back to σ on S_σ, it does no better than σ, and worse if it has to. *)
  Lemma dominated σ ρ : legal g σ -> legal g ρ -> agree F σ ρ ->
    (forall x, S σ x -> σ x <> ρ x -> S ρ x) ->
    at_most g ρ σ /\ (~ agree (S σ) σ ρ -> below g ρ σ).
  Proof.
    intros legal_σ legal_ρ same can_switch. set (back := mixed (S σ) σ ρ).
    assert (switches : forall x, back x = ρ x \/ improves g ρ x (back x)).
    { intros x. unfold back, mixed. destruct (decide _); [|auto]. destruct (Nat.eq_dec (σ x) (ρ x)); [auto|].
      right. apply other_move_improves; trivial. now apply can_switch. }
    assert (capped : at_most g back σ).
    { apply (statement_15 wf); [assumption | now apply mixed_legal |]. intros x ?. unfold back, mixed.
      destruct (decide _) as [|outside]; [easy|]. apply same, NNPP. intros ?. now apply outside. }
    split; [eauto using at_most_trans, (switching_never_loses wf)|].
    intros [x [? ?]%imply_to_and]%not_all_ex_not. apply (below_at_most _ back); [|assumption].
    apply (statement_12 wf). split; [|assumption]. exists x. unfold back, mixed. now destruct (decide _).
  Qed.

  Theorem statement_16 σ ρ : legal g σ -> legal g ρ -> agree F σ ρ ->
    proper_subset (S σ) (S ρ) -> below g ρ σ.
  Proof.
    intros legal_σ legal_ρ same (part & x & [(move & ? & gains) ?] & outside).
    destruct (dominated σ ρ) as [weakly _]; auto. split; [assumption|].
    apply NNPP. intros none. apply outside. split; [|assumption]. exists move. split; [assumption|].
    apply Rle_lt_trans with (v g ρ x); [apply Rnot_lt_le; eauto|]. eapply Rlt_le_trans; [exact gains|].
    rewrite <- !(step_under (fun _ => move)). now apply step_le; [apply under_well_formed|].
  Qed.

  Theorem statement_17 σ ρ : legal g σ -> legal g ρ -> agree F σ ρ ->
    (forall x, S σ x <-> S ρ x) -> (forall x, v g σ x = v g ρ x) /\ agree (S σ) σ ρ.
  Proof.
    intros legal_σ legal_ρ same equal.
    destruct (dominated σ ρ) as [down strictly]; trivial; [intros; now apply equal|].
    destruct (dominated ρ σ) as [up _]; trivial; [intros x ?; symmetry; auto | intros; now apply equal |].
    split; [intros; now apply Rle_antisym | apply NNPP; eauto using below_not_above].
  Qed.
End Binary.
