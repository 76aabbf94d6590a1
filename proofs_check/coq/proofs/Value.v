(** Every game has a value: the limit of its k-step values, which is the least solution. *)

From SSG Require Export Step.

(** Capped at 1, so that the definition needs no proof that the game is well formed. *)
Lemma supremum g x : { r | is_lub (fun r => exists k, r = Rmin 1 (within g k x)) r }.
Proof. apply completeness; [exists 1; intros r [k ->]; apply Rmin_l | eexists; now exists O]. Qed.

Definition value (g : game) : vector := fun x => proj1_sig (supremum g x).

Section Value.
  Context {g : game} (wf : well_formed g).

  Lemma within_range k x : 0 <= within g k x <= 1.
  Proof. revert x. induction k; intros x; simpl; [lra | now apply step_range]. Qed.

  Lemma within_grows k m x : (k <= m)%nat -> within g k x <= within g m x.
  Proof.
    revert m x. induction k as [|k IH]; intros m x ?; [apply within_range|].
    destruct m; [lia|]. apply (step_le wf). intros. apply IH. lia.
  Qed.

  Lemma within_le_value k x : within g k x <= value g x.
  Proof.
    unfold value. destruct (supremum g x) as [r [upper least]]. apply upper.
    exists k. symmetry. apply Rmin_right, within_range.
  Qed.

  Lemma value_le_bound x bound : (forall k, within g k x <= bound) -> value g x <= bound.
  Proof.
    intros below. unfold value. destruct (supremum g x) as [r [upper least]]. apply least.
    intros ? [k ->]. eapply Rle_trans; [apply Rmin_r | apply below].
  Qed.

  Lemma value_range x : 0 <= value g x <= 1.
  Proof. split; [apply (within_le_value O) | apply value_le_bound; intros; apply within_range]. Qed.

  Lemma value_least w :
    (forall x, 0 <= w x) -> (forall x, step g w x <= w x) -> forall x, value g x <= w x.
  Proof.
    intros positive inductive x. apply value_le_bound. intros k. revert x.
    induction k as [|k IH]; intros x; [apply positive|].
    eapply Rle_trans; [apply (step_le wf), IH | apply inductive].
  Qed.

  Lemma value_beyond x : ~ (x < size g)%nat -> value g x = 0.
  Proof.
    intros at_x%beyond. apply Rle_antisym; [|apply value_range]. apply value_le_bound.
    intros [|k]; simpl; rewrite ?(step_sink _ _ _ _ at_x), ?Q2R_zero; lra.
  Qed.

  Lemma within_approaches e : 0 < e -> exists k, forall x, value g x <= within g k x + e.
  Proof.
    intros positive.
    assert (first : forall n, exists k, forall x, (x < n)%nat -> value g x <= within g k x + e).
    { induction n as [|n [k IH]]; [exists O; lia|].
      destruct (classic (exists m, value g n <= within g m n + e)) as [[m close] | far].
      - exists (max k m). intros x ?.
        pose proof (within_grows k _ x (Nat.le_max_l k m)).
        pose proof (within_grows m _ x (Nat.le_max_r k m)).
        destruct (Nat.eq_dec x n) as [-> | ?]; [|specialize (IH x ltac:(lia))]; lra.
      - enough (value g n <= value g n - e) by lra. apply value_le_bound. intros m.
        apply not_ex_all_not with (n := m) in far. lra. }
    destruct (first (size g)) as [k close]. exists k. intros x.
    destruct (lt_dec x (size g)); [auto|]. rewrite value_beyond by assumption.
    pose proof (within_range k x). lra.
  Qed.

  Lemma value_step x : value g x = step g (value g) x.
  Proof.
    apply Rle_antisym.
    - apply value_le_bound. intros k. eapply Rle_trans; [apply (within_grows k (S k)); lia|].
      apply (step_le wf), within_le_value.
    - apply le_epsilon. intros e positive. destruct (within_approaches e positive) as [k close].
      apply (step_shift wf _ _ _ x) in close; [|lra]. pose proof (within_le_value (S k) x). simpl in *. lra.
  Qed.

  Theorem value_is_the_least_solution : is_value g (value g).
  Proof.
    split; [split; [apply value_range | apply value_step]|].
    intros w solves. apply value_least; intros x; destruct (solves x); lra.
  Qed.

  Theorem value_is_the_limit x : Un_cv (fun k => within g k x) (value g x).
  Proof.
    intros e positive. destruct (within_approaches (e / 2)) as [k close]; [lra|]. exists k. intros m later.
    pose proof (within_grows k m x later). pose proof (within_le_value m x). specialize (close x).
    apply Rabs_def1; lra.
  Qed.
End Value.

Lemma value_le g h : well_formed g -> well_formed h ->
  (forall v x, step g v x <= step h v x) -> forall x, value g x <= value h x.
Proof.
  intros wf_g wf_h below. apply (value_least wf_g); intros x; [now apply value_range|].
  rewrite (value_step wf_h x). apply below.
Qed.

Lemma value_bind_bounds T s {g} x :
  well_formed g -> value (bind MAX T s g) x <= value g x <= value (bind MIN T s g) x.
Proof. split; apply value_le; auto using bind_well_formed; intros; now apply step_bind_bounds. Qed.
