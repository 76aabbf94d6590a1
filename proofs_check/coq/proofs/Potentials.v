(** One player makes fixed moves, and the other does anything. Every bound on their play comes from a
    potential: a number for each state and each count of steps to go, which no step is expected to lower. *)

From SSG Require Export Limits.

Definition sign (who : player) : R := match who with MAX => 1 | MIN => -1 end.

Section Potentials.
  Context {X : Type} (g : arena X) (t : nat) (who : player) (moves : X -> nat) (inside : X -> Prop).

  (** The offers that may be taken at x. *)
  Definition open (x : X) (c : offer X) : Prop :=
    inside x /\ ending g t x = None /\ In c (offers g x) /\ (mover g x = who -> c = taken (moves x) (offers g x)).

  (** From step t on, play stays among finitely many states, and where it ends no longer depends on the step. *)
  Record confined : Prop := {
    settled : forall later x, (t <= later)%nat -> ending g later x = ending g t x;
    few : exists l, forall x, inside x -> In x l;
    has_offers : forall x, inside x -> offers g x <> [];
    fair : forall x c, open x c -> distribution (snd c);
    closed : forall x c p y, open x c -> In (p, y) (snd c) -> inside y }.

  Fixpoint keeping (x : X) (path : list X) : nat := match path with [] => moves x | y :: rest => keeping y rest end.

  Definition keeps (max min : policy X) (x : X) : Prop := match who with MAX => max | MIN => min end = keeping x.

  Hypothesis within : confined.

  Lemma played_open max min x : inside x -> keeps max min x -> ending g t x = None -> open x (played g max min x).
  Proof.
    intros member kept ?. repeat split; trivial; unfold played, keeps in *.
    - unfold taken. edestruct (@nth_in_or_default (offer X)) as [? | ->]; [eassumption|].
      apply (has_offers within) in member. destruct (offers g x); simpl; tauto.
    - intros ->. now rewrite kept.
  Qed.

  (** It bounds a times what is earned, plus b times the chance that play goes on. *)
  Lemma potential a b (φ : nat -> X -> R) :
    0 <= Q2R (discount g) -> b = 0 \/ Q2R (discount g) = 1 ->
    (forall x, inside x -> φ O x <= b) ->
    (forall k x payoff, inside x -> ending g t x = Some payoff -> φ (S k) x <= a * Q2R payoff) ->
    (forall k x c, open x c -> φ (S k) x <= a * Q2R (fst c) + Q2R (discount g) * mean (φ k) (snd c)) ->
    forall k max min x, inside x -> keeps max min x -> φ k x <= a * earned g max min t k x + b * going_on g max min t k x.
  Proof.
    intros positive plain first ends steps k. pose proof (le_n t) as late. revert late. generalize t at 2 3 4.
    induction k as [|k IH]; intros now late max min x member kept; simpl; [specialize (first x member); lra|].
    rewrite (settled within now x late). destruct (ending g t x) as [payoff|] eqn:over.
    { specialize (ends k x payoff member over). lra. }
    pose proof (played_open _ _ _ member kept over) as own. specialize (steps k _ _ own).
    set (c := played g max min x) in *.
    assert (ahead : mean (φ k) (snd c) <= mean (fun y => a * earned g (after y max) (after y min) (S now) k y
                                                    + b * going_on g (after y max) (after y min) (S now) k y) (snd c)).
    { apply mean_le; [apply (fair within _ _ own)|]. intros p y next. apply IH; [lia | eapply (closed within); eauto |].
      unfold keeps in *. destruct who; now rewrite kept. }
    rewrite mean_plus, !mean_times in ahead. destruct plain as [-> | one]; [nra | rewrite one in *; lra].
  Qed.

  Lemma large_states (P : X -> R -> Prop) :
    (forall x, inside x -> large (P x)) -> large (fun K => forall x, inside x -> P x K).
  Proof. destruct (few within) as [l listed]. now apply (large_each l). Qed.

  Lemma large_offers (P : X -> offer X -> R -> Prop) :
    (forall x c, open x c -> large (P x c)) -> large (fun K => forall x c, open x c -> P x c K).
  Proof.
    intros each. eapply large_so; [apply (large_states (fun x K => forall c, open x c -> P x c K))|].
    - intros x _. apply (large_each (offers g x)); [intros c own; apply own | auto].
    - intros K _ all x c own. apply all; trivial. apply own.
  Qed.

  Lemma bounded (f : X -> R) : exists L, 0 < L /\ forall x, inside x -> - L <= f x <= L.
  Proof.
    apply large_one, large_states. intros x _. exists (Rabs (f x)). unfold Rabs. destruct (Rcase_abs _); intros; lra.
  Qed.

  (** A weight that grows so fast towards the low ranks that one outcome of lower rank doubles the mean. *)
  Lemma weight (rank : X -> Z) : exists w : X -> R,
    (forall x, inside x -> 1 <= w x) /\ (forall x y, (rank y <= rank x)%Z -> w x <= w y) /\
    forall x c p y, open x c -> In (p, y) (snd c) -> (rank y < rank x)%Z -> 2 * w x <= Q2R p * w y.
  Proof.
    assert (rises : forall a b, a <= b -> exp a <= exp b) by (intros a b [? | ->]; [left; now apply exp_increasing | lra]).
    destruct (bounded (fun x => IZR (rank x))) as (top & _ & ranks).
    destruct (large_one (fun K => forall x c, open x c -> forall o, In o (snd c) -> 2 <= K * Q2R (fst o))) as (K & ? & likely).
    { apply large_offers. intros x c own. apply (large_each (snd c)); trivial. intros [p y] ?.
      eapply large_times, (fair within _ _ own); eassumption. }
    exists (fun x => exp (K * (top - IZR (rank x)))). repeat split.
    - intros x ?%ranks. rewrite <- exp_0. apply rises. nra.
    - intros x y ?%IZR_le. apply rises. nra.
    - intros x c p y own next falls. specialize (likely x c own _ next). simpl in likely.
      assert (IZR (rank y) + 1 <= IZR (rank x)) by (rewrite <- plus_IZR; apply IZR_le; lia).
      set (here := K * (top - IZR (rank x))). pose proof (exp_pos here). pose proof (exp_ineq1_le K).
      assert (exp here * K <= exp (K * (top - IZR (rank y)))).
      { apply Rle_trans with (exp (here + K)); [rewrite exp_plus | apply rises; unfold here]; nra. }
      assert (0 < Q2R p) by nra. nra.
  Qed.

  Definition descends (rank : X -> Z) (x : X) (c : offer X) : Prop := exists p y, In (p, y) (snd c) /\ (rank y < rank x)%Z.

  Lemma drift rank : exists (w : X -> R) W, 0 < W /\ (forall x, inside x -> 0 <= w x <= W) /\
    forall x c, open x c -> descends rank x c -> w x + 1 <= mean w (snd c).
  Proof.
    destruct (weight rank) as (w & least & _ & doubles), (bounded w) as (W & ? & most).
    assert (range : forall x, inside x -> 0 <= w x <= W) by (intros x own; specialize (least x own); specialize (most x own); lra).
    exists w, W. do 2 (split; trivial). intros x c own (p & y & next & falls).
    specialize (doubles x c p y own next falls). specialize (least x (proj1 own)).
    enough (Q2R p * w y <= mean w (snd c)) by lra. apply mean_has; [apply (fair within _ _ own) | | assumption].
    intros q z ?. eapply range, (closed within); eassumption.
  Qed.
End Potentials.

Arguments fair {X g t who moves inside} _ {x c}.
Arguments closed {X g t who moves inside} _ {x c p y}.
