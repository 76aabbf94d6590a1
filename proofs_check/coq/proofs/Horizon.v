(** The equations describe play, whatever the players remember. *)

From SSG Require Export Value.

Definition positional (s : strategy) : plan := fun _ => s.

Section Horizon.
  Context {g : game} (wf : well_formed g).

  (** A plan for k steps, which is greedy for those that are left. *)
  Let greedy (k : nat) : plan := fun past => proj1_sig (greedy_exists (within g (k - S (length past))) wf).

  Lemma greedy_attains k past x owner choices : vertex_at g x = Play owner choices ->
    mean (within g k) (pick (greedy (S k + length past) past x) choices) = within g (S k) x.
  Proof.
    unfold greedy. replace (S k + length past - S (length past))%nat with k by lia.
    apply (proj2_sig (greedy_exists (within g k) wf)).
  Qed.

  Lemma greedy_secures other k : forall past x,
    let own := greedy (k + length past) in
    gain g other own k past x <= within g k x <= gain g own other k past x.
  Proof.
    induction k as [|k IH]; intros past x own; [simpl; lra|].
    specialize (IH (x :: past)). cbn [length] in IH. rewrite Nat.add_succ_r in IH.
    cbn [gain]. destruct (vertex_at g x) as [payoff | owner choices] eqn:at_x.
    { simpl. rewrite (step_sink _ _ _ _ at_x). lra. }
    assert (ahead : forall move, let c := pick move choices in
      mean (gain g other own k (x :: past)) c <= mean (within g k) c <= mean (gain g own other k (x :: past)) c).
    { intros move c. pose proof (choice_is_distribution wf at_x (pick_is_choice wf move at_x)).
      split; (apply mean_le; [assumption|]); intros; apply IH. }
    pose proof (greedy_attains k past x _ _ at_x) as attained. fold own in attained.
    pose proof (ahead (own past x)) as if_own. pose proof (ahead (other past x)) as if_other.
    pose proof (pick_is_choice wf (other past x) at_x) as chosen.
    destruct owner; [apply (step_max g (within g k) x) in chosen | apply (step_min g (within g k) x) in chosen];
      trivial; simpl in *; lra.
  Qed.

  (** In k steps MAX can secure [within g k], and MIN can hold her to it. *)
  Theorem within_is_what_max_can_secure k : exists max min : plan, forall other x,
    gain g other min k [] x <= within g k x <= gain g max other k [] x.
  Proof. exists (greedy (k + 0)), (greedy (k + 0)). intros other. apply (greedy_secures other k []). Qed.

  Lemma under_secures s other k : forall past x,
    gain g other (positional s) k past x <= within (under MIN s g) k x /\
    within (under MAX s g) k x <= gain g (positional s) other k past x.
  Proof.
    induction k as [|k IH]; intros past x; simpl; [lra|]. unfold under at 1 3. rewrite !step_bind.
    destruct (vertex_at g x) as [payoff | owner choices] eqn:at_x; [rewrite !(step_sink _ _ _ _ at_x); lra|].
    pose proof (fun move => pick_is_choice wf move at_x) as chosen.
    destruct owner; simpl; split.
    1: eapply Rle_trans; [|apply (step_max _ _ _ _ _ at_x (chosen (other past x)))].
    4: eapply Rle_trans; [apply (step_min _ _ _ _ _ at_x (chosen (other past x)))|].
    all: apply mean_le; [eapply (choice_is_distribution wf at_x), chosen | intros; apply IH].
  Qed.

  (** A strategy of MAX gains the value of the game that is bound to it, in the limit, against any plan. *)
  Theorem max_secures s e : 0 < e -> exists k, forall min m x, (k <= m)%nat ->
    value (under MAX s g) x - e <= gain g (positional s) min m [] x.
  Proof.
    intros positive. pose proof (under_well_formed MAX s wf) as bound.
    destruct (within_approaches bound e positive) as [k close]. exists k. intros min m x later.
    specialize (close x). pose proof (within_grows bound k m x later).
    destruct (under_secures s min m [] x). lra.
  Qed.

  (** A strategy of MIN never pays more than the value of the game that is bound to it. *)
  Theorem min_secures s max k x : gain g max (positional s) k [] x <= value (under MIN s g) x.
  Proof. eapply Rle_trans; [apply under_secures | apply within_le_value, under_well_formed, wf]. Qed.
End Horizon.
