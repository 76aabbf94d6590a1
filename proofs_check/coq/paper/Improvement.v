(** Statements 5, 7, 12, 13 and 15. All that follows rests on these, and not on values. *)

From SSG Require Export Notions.

Section Improvement.
  Context {g : game} (wf : well_formed g).

  Let bound σ := under_well_formed MAX σ wf.

  Lemma step_under σ w x : step (under MAX σ g) w x = worth g w x (σ x).
  Proof. unfold under, worth. rewrite step_bind. now destruct (vertex_at g x) as [|[] ?]. Qed.

  Lemma v_step σ x : v g σ x = worth g (v g σ) x (σ x).
  Proof. rewrite <- step_under. apply value_step, bound. Qed.

  Lemma v_positive σ x : 0 <= v g σ x.
  Proof. apply value_range, bound. Qed.

  Lemma v_le_value σ x : v g σ x <= value g x.
  Proof. now apply value_bind_bounds. Qed.

  Lemma best_move w x : exists move, (move < moves g x)%nat /\ worth g w x move = step g w x.
  Proof.
    unfold moves, worth. destruct (vertex_at g x) as [|[] choices] eqn:at_x; eauto.
    destruct (step_attained wf w at_x) as (c & (move & ? & <-)%pick_any & ?). eauto.
  Qed.

  Lemma worth_le_step w x move : worth g w x move <= step g w x.
  Proof. rewrite <- (step_under (fun _ => move)). now apply step_bind_bounds. Qed.

  Lemma improves_differs σ x move : improves g σ x move -> move <> σ x.
  Proof. intros [_ gains] ->. rewrite <- v_step in gains. lra. Qed.

  Lemma below_not_above σ ρ : below g σ ρ -> at_most g ρ σ -> False.
  Proof. intros [_ [x ?]] back. specialize (back x). lra. Qed.

  Lemma at_most_refl σ : at_most g σ σ.
  Proof. intros x. lra. Qed.

  Lemma at_most_trans a b c : at_most g a b -> at_most g b c -> at_most g a c.
  Proof. intros ab bc x. eapply Rle_trans; eauto. Qed.

  Lemma below_at_most a b c : below g a b -> at_most g b c -> below g a c.
  Proof. intros [? [x ?]] bc. split; [eauto using at_most_trans | exists x; specialize (bc x); lra]. Qed.

  Lemma at_most_below a b c : at_most g a b -> below g b c -> below g a c.
  Proof. intros ab [? [x ?]]. split; [eauto using at_most_trans | exists x; specialize (ab x); lra]. Qed.

  Lemma below_trans a b c : below g a b -> below g b c -> below g a c.
  Proof. intros ? [? _]. eauto using below_at_most. Qed.

  Theorem statement_5 σ : exists τ,
    best_response g σ τ /\ forall τ' x, v g σ x <= value (under MIN τ' (under MAX σ g)) x.
  Proof.
    destruct (greedy_exists (v g σ) (bound σ)) as [τ greedy]. exists τ.
    split; [intros x; apply Rle_antisym | intros τ' x]; try apply value_bind_bounds, bound.
    apply (value_least (under_well_formed MIN τ (bound σ))); clear x; intros x; [apply v_positive|].
    right. unfold v at 2. rewrite (value_step (bound σ)). unfold under at 1. rewrite step_bind.
    destruct (vertex_at _ x) as [|[] choices] eqn:at_x; simpl; eauto.
  Qed.

  (** Suppose that v_σ exceeds v_ρ. Where it does so most, nothing was switched and play stays there,
      so v_σ could be lowered on that set. But it is the least solution. No stopping is needed. *)
  Lemma switching_never_loses σ ρ : (forall x, ρ x = σ x \/ improves g σ x (ρ x)) -> at_most g σ ρ.
  Proof.
    intros switches x. set (old := v g σ). set (new := v g ρ). set (loss := fun y => old y - new y).
    apply Rnot_lt_le. intros loses.
    destruct (peak_exists loss (size g) x) as (peak & positive & top); [unfold loss; lra | |].
    { intros y ?. apply NNPP. intros outside. unfold loss, old, new, v in *.
      rewrite !(value_beyond (bound _) y outside) in *. lra. }
    set (lowered := fun y => if Req_EM_T (loss y) (loss peak) then new y else old y).
    enough (least : old peak <= lowered peak).
    { unfold lowered in least. destruct (Req_EM_T _ _); [unfold loss in *; lra | easy]. }
    apply (value_least (bound σ)); intros y; [unfold lowered; destruct (Req_EM_T _ _); apply v_positive|].
    unfold lowered at 2. destruct (Req_EM_T (loss y) (loss peak)) as [at_top | _].
    2: { unfold old, v. rewrite (value_step (bound σ) y). apply (step_le (bound σ)). intros z.
         change (lowered z <= old z). unfold lowered. destruct (Req_EM_T _ _); unfold loss in *; lra. }
    pose proof (v_step σ y) as old_step. pose proof (v_step ρ y) as new_step.
    fold old in old_step. fold new in new_step.
    destruct (vertex_at g y) as [payoff | owner choices] eqn:at_y.
    { rewrite new_step, step_under. unfold worth, step. rewrite at_y. lra. }
    destruct (reply_exists ρ new wf at_y) as (c & dist%(choice_is_distribution wf at_y) & _ & attained & most).
    rewrite step_under in attained. pose proof (most old) as most_old. rewrite step_under in most_old.
    assert (means : mean loss c = mean old c - mean new c) by apply mean_minus.
    assert (mean loss c <= loss peak) by (rewrite <- (mean_constant (loss peak) c dist); now apply mean_le).
    change (old y - new y = loss peak) in at_top.
    destruct (switches y) as [same | [_ gains]]; [|fold old in gains; lra].
    rewrite step_under, <- same, <- step_under, new_step, attained. rewrite same in most_old.
    eapply Rle_trans; [apply most | apply mean_le; [assumption|]]. intros p z outcome. unfold lowered.
    rewrite (mean_at_top loss _ c dist top ltac:(lra) p z outcome). destruct (Req_EM_T _ _); [lra | easy].
  Qed.

  Theorem statement_12 σ ρ : switch g σ ρ -> below g σ ρ.
  Proof.
    intros [[x differs] switches]. pose proof (switching_never_loses _ _ switches) as better.
    split; [assumption|]. exists x. destruct (switches x) as [? | [_ gains]]; [easy|].
    eapply Rlt_le_trans; [exact gains|]. rewrite (v_step ρ), <- !step_under. now apply (step_le (bound ρ)).
  Qed.

  Lemma no_improving_move σ ρ : legal g ρ -> (forall x, ~ improves g σ x (ρ x)) -> at_most g ρ σ.
  Proof.
    intros is_legal none. refine (value_least (bound ρ) _ (v_positive σ) _). intros x.
    rewrite step_under. apply Rnot_lt_le. intros ?. now apply (none x).
  Qed.

  Lemma switch_legal σ ρ : legal g σ -> switch g σ ρ -> legal g ρ.
  Proof. intros is_legal [_ switches] x. now destruct (switches x) as [-> | [? _]]. Qed.

  Definition mixed (T : set) (inside outside : strategy) : strategy :=
    fun x => if decide (T x) then inside x else outside x.

  Lemma mixed_legal T σ ρ : legal g σ -> legal g ρ -> legal g (mixed T σ ρ).
  Proof. intros ? ? x. unfold mixed. now destruct (decide _). Qed.

  (** Statement 13, in any subgame. *)
  Lemma optimal_in_iff T σ : legal g σ -> optimal_in g T σ <-> subset (switch_set g σ) T.
  Proof.
    intros is_legal. split.
    - intros is_optimal x [move gains]. apply NNPP. intros outside.
      set (ρ := mixed (eq x) (fun _ => move) σ).
      assert (switched : switch g σ ρ).
      { split; [exists x | intros y]; unfold ρ, mixed; destruct (decide _); subst; auto using improves_differs. }
      apply (below_not_above σ ρ); [now apply statement_12 | apply is_optimal; [eauto using switch_legal|]].
      intros y ?. unfold ρ, mixed. destruct (decide _); congruence.
    - intros covered ρ ? same. apply no_improving_move; [assumption|]. intros x gains.
      apply (improves_differs _ _ _ gains). symmetry. apply same, covered. now exists (ρ x).
  Qed.

  Lemma optimal_in_iff_empty F σ : legal g σ -> optimal_in g F σ <-> ~ inhabited (switch_set_in g F σ).
  Proof.
    intros is_legal. rewrite optimal_in_iff by assumption. split.
    - intros covered (x & ? & ?). auto.
    - intros empty x ?. apply NNPP. intros ?. apply empty. now exists x.
  Qed.

  Theorem statement_13 σ : legal g σ -> optimal g σ <-> ~ inhabited (switch_set g σ).
  Proof. intros ?. unfold optimal. rewrite optimal_in_iff by assumption. firstorder. Qed.

  Theorem statement_15 σ : legal g σ -> optimal_in g (switch_set g σ) σ.
  Proof. intros ?. now apply optimal_in_iff. Qed.

  Lemma optimal_iff_locally σ : legal g σ -> optimal g σ <-> forall x, v g σ x = step g (v g σ) x.
  Proof.
    intros ?. rewrite statement_13 by assumption. split.
    - intros empty x. apply Rle_antisym; [rewrite v_step; apply worth_le_step|].
      destruct (best_move (v g σ) x) as (move & ? & <-). apply Rnot_lt_le. intros ?. apply empty.
      now exists x, move.
    - intros solves (x & move & _ & gains). specialize (solves x).
      pose proof (worth_le_step (v g σ) x move). lra.
  Qed.

  (** A best response is greedy for v_σ. If that solves the equations, it holds every strategy of MAX to it. *)
  Theorem statement_7 σ τ : legal g σ -> best_response g σ τ ->
    optimal g σ /\ optimal_for_min g τ <-> forall x, v g σ x = step g (v g σ) x.
  Proof.
    intros ? best. rewrite optimal_iff_locally by assumption. split; [easy|]. intros solves. split; [assumption|].
    intros x. apply Rle_antisym; [|now apply value_bind_bounds]. apply Rle_trans with (v g σ x); [|apply v_le_value].
    apply (value_least (under_well_formed MIN τ wf) _ (v_positive σ)). clear x. intros x.
    pose proof (value_step (under_well_formed MIN τ (bound σ)) x) as played. rewrite best in played.
    unfold under in played at 1. unfold under at 1. rewrite step_bind in played |- *. unfold under in played at 1.
    rewrite vertex_at_bind in played. specialize (solves x).
    destruct (vertex_at g x) as [|[] choices] eqn:at_x; cbn [is andb] in *; try lra. rewrite played.
    apply mean_le; [apply (choice_is_distribution wf at_x), (pick_is_choice wf _ at_x)|]. intros _ y _. now rewrite best; right.
  Qed.

  (** A strategy is optimal among those that agree with it on T just if it has the subgame's value. *)
  Theorem optimal_in_subgame T σ :
    legal g σ -> optimal_in g T σ <-> forall x, v g σ x = value (subgame g T σ) x.
  Proof.
    intros is_legal. pose proof (bind_well_formed MAX (fun x => holds (T x)) σ wf) as wf_sub.
    assert (steps : forall w x, step (subgame g T σ) w x = if decide (T x) then worth g w x (σ x) else step g w x).
    { intros. unfold subgame, worth, holds. rewrite step_bind.
      now destruct (vertex_at g x) as [|[] ?], (decide (T x)). }
    assert (within_subgame : forall ρ, agree T σ ρ -> forall x, v g ρ x <= value (subgame g T σ) x).
    { intros ρ same. apply value_le; [apply bound | assumption |]. intros w x. rewrite step_under, steps.
      destruct (decide _); [rewrite same by assumption; lra | apply worth_le_step]. }
    split; [|intros equal ρ _ same x; rewrite equal; auto].
    intros covered%optimal_in_iff x; [|assumption]. apply Rle_antisym; [now apply within_subgame|].
    apply (value_least wf_sub _ (v_positive σ)). clear x. intros x. fold (subgame g T σ). rewrite steps.
    destruct (decide _) as [_ | outside]; [rewrite <- v_step; lra|].
    destruct (best_move (v g σ) x) as (move & ? & <-). apply Rnot_lt_le. intros ?. apply outside, covered.
    now exists move.
  Qed.
End Improvement.
