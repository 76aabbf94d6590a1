(** The rules of rules/*.py, on real numbers: local conditions under which a player's moves secure a bound. *)

From SSG Require Export Potentials.

Section Rules.
  Context {X : Type} {g : arena X} {t who moves inside} (within : confined g t who moves inside).
  Notation open := (open g t who moves inside).
  Notation d := (Q2R (discount g)).

  Variables (max min : policy X) (start : X).
  Hypotheses (member : inside start) (kept : keeps who moves max min start).
  Notation sum k := (earned g max min t k start).

  (** With a = 1, no step is expected to fall short of v. With a = -1, none to exceed it. *)
  Definition upholds (a : R) (v : X -> R) : Prop :=
    (forall x payoff, inside x -> ending g t x = Some payoff -> a * v x <= a * Q2R payoff) /\
    forall x c, open x c -> a * v x <= a * (Q2R (fst c) + d * mean v (snd c)).

  Lemma discounted a v : 0 <= d < 1 -> upholds a v -> attains (fun k => a * sum k) (a * v start).
  Proof.
    intros range [ends steps] e ?. destruct (bounded _ _ _ _ _ within (fun x => a * v x)) as (L & ? & most).
    apply (ultimately_so _ _ (ultimately_small d L e range ltac:(lra) ltac:(lra))). intros k ?.
    enough (a * v start - d ^ k * L <= a * sum k + 0 * going_on g max min t k start) by lra.
    apply (potential _ _ _ _ _ within a 0 (fun k x => a * v x - d ^ k * L)); trivial; try lra.
    - intros x ?%most. lra.
    - intros j x payoff own over. specialize (ends x payoff own over). pose proof (pow_le d (S j)). nra.
    - intros j x c own. specialize (steps x c own). rewrite mean_minus, mean_times, (mean_constant _ _ (fair within own)).
      simpl. lra.
  Qed.

  Hypothesis undiscounted : d = 1.

  Let plainly a b φ := potential _ _ _ _ _ within a b φ ltac:(lra) (or_intror undiscounted).

  Lemma total_at_most v : (forall x, inside x -> 0 <= v x) -> upholds (-1) v -> attains (fun k => -1 * sum k) (-1 * v start).
  Proof.
    intros positive [ends steps] e ?. exists O. intros k _.
    enough (-1 * v start <= -1 * sum k + 0 * going_on g max min t k start) by lra.
    apply (plainly (-1) 0 (fun _ x => -1 * v x)); auto.
    - intros x ?%positive. lra.
    - intros _ x c ?%steps. rewrite mean_times. lra.
  Qed.

  Lemma ranks_end_play rank : (forall x c, open x c -> descends rank x c) -> surely_ends g max min t start.
  Proof.
    intros falls e ?. destruct (drift _ _ _ _ _ within rank) as (w & W & ? & range & rises).
    assert (exists θ, 0 <= θ < 1 /\ θ * (W + 1) = W) as (θ & ratio & ?).
    { assert (W / (W + 1) * (W + 1) = W) by (field; lra). exists (W / (W + 1)). nra. }
    apply (ultimately_so _ _ (ultimately_small θ (W + 1) e ratio ltac:(lra) ltac:(lra))). intros k ?.
    assert (powers : forall j, 0 <= θ ^ j) by (intros; now apply pow_le).
    enough (θ ^ k * (w start - (W + 1)) <= 0 * sum k + -1 * going_on g max min t k start).
    { specialize (range _ member). specialize (powers k). nra. }
    apply (plainly 0 (-1) (fun k x => θ ^ k * (w x - (W + 1)))); trivial.
    - intros x ?%range. lra.
    - intros j x payoff ?%range _. specialize (powers (S j)). nra.
    - intros j x c own. rewrite mean_times, mean_minus, (mean_constant _ _ (fair within own)), undiscounted.
      specialize (rises x c own (falls x c own)). specialize (range x (proj1 own)). specialize (powers j).
      assert (θ * (w x - (W + 1)) <= mean w (snd c) - (W + 1)) by nra. simpl. nra.
  Qed.

  Lemma ended_at_least v : upholds 1 v -> surely_ends g max min t start -> attains (fun k => 1 * sum k) (1 * v start).
  Proof.
    intros [ends steps] over e ?. destruct (bounded _ _ _ _ _ within v) as (L & ? & most).
    eapply ultimately_so; [apply (over (e / L)); now apply Rdiv_lt_0_compat|]. intros k small. simpl in small.
    enough (v start <= 1 * sum k + L * going_on g max min t k start).
    { replace e with (e / L * L) by (field; lra). nra. }
    apply (plainly 1 L (fun _ => v)); trivial.
    - intros x ?%most. lra.
    - intros _ x payoff own ?%(ends x payoff own). lra.
    - intros _ x c ?%steps. change (fun x => v x) with v. lra.
  Qed.

  (** Shrink v a little, and add a little of the ranks' weight. Each step then gains something, until v is 0. *)
  Lemma total_at_least rank v :
    (forall x, inside x -> 0 <= v x) -> (forall x c, open x c -> 0 <= Q2R (fst c)) -> upholds 1 v ->
    (forall x c, open x c ->
       v x = 0 \/ descends rank x c \/ 0 < Q2R (fst c) \/ v x < Q2R (fst c) + mean v (snd c)) ->
    attains (fun k => 1 * sum k) (1 * v start).
  Proof.
    intros positive earns [ends steps] advances e ?. rewrite undiscounted in steps.
    destruct (bounded _ _ _ _ _ within v) as (L & ? & most), (drift _ _ _ _ _ within rank) as (w & W & ? & range & rises).
    assert (exists s, 0 < s < 1 /\ s * L <= e / 2) as (s & ? & ?).
    { assert (e / (2 * L + 2 * e) * (2 * L + 2 * e) = e) by (field; lra). exists (e / (2 * L + 2 * e)).
      assert (0 < e / (2 * L + 2 * e)) by (apply Rdiv_lt_0_compat; lra). nra. }
    pose (spare x (c : offer X) := Q2R (fst c) + (1 - s) * (mean v (snd c) - v x)).
    destruct (large_one (fun K => W <= K * (e / 2) /\
                forall x c, open x c -> v x <> 0 -> 1 + w x - mean w (snd c) <= K * spare x c)) as (K & ? & ? & gains).
    { apply large_both; [apply large_times; lra|]. apply (large_offers _ _ _ _ _ within). intros x c own.
      apply large_if. intros ?. specialize (steps x c own). specialize (earns x c own).
      destruct (advances x c own) as [? | [falls%(rises x c own) | strictly]]; [easy | |].
      - assert (0 <= spare x c) by (unfold spare; nra). exists 0. intros. nra.
      - apply large_times. unfold spare. destruct strictly; nra. }
    pose (ψ x := K * (1 - s) * v x + (w x - W)). pose (owed k := Rmax 0 (K * L - INR k)).
    assert (capped : forall k x, inside x -> ψ x - owed k <= K * v x - owed k /\ 0 <= owed k /\ 0 <= K * v x <= K * L).
    { intros k x own. specialize (range x own). specialize (positive x own). specialize (most x own).
      assert (0 <= K * v x) by nra. unfold ψ. repeat split; try nra. apply Rmax_l. }
    apply (ultimately_so _ _ (ultimately_beyond (K * L) 1 Rlt_0_1)). intros k ?.
    enough (reached : Rmax 0 (ψ start - owed k) <= K * sum k + 0 * going_on g max min t k start).
    { apply (Rle_trans _ _ _ (Rmax_r _ _)) in reached. unfold owed, ψ in reached. rewrite Rmax_left in reached by lra.
      specialize (range _ member). specialize (most _ member). assert (s * v start <= e / 2) by nra.
      apply Rmult_le_reg_l with K; nra. }
    apply (plainly K 0 (fun k x => Rmax 0 (ψ x - owed k))); trivial.
    - intros x ?%(capped O). apply Rmax_lub; [lra|]. pose proof (Rmax_r 0 (K * L - 0)). unfold owed in *. simpl in *. lra.
    - intros j x payoff own over. specialize (ends x payoff own over). specialize (capped (S j) x own). apply Rmax_lub; nra.
    - intros j x c own. pose proof (fair within own) as dist. rewrite undiscounted. set (φ y := Rmax 0 (ψ y - owed j)).
      assert (0 <= mean φ (snd c)) by (apply mean_at_least; trivial; intros; apply Rmax_l).
      assert (ahead : mean (fun y => ψ y - owed j) (snd c) <= mean φ (snd c)) by (apply mean_le; trivial; intros; apply Rmax_r).
      specialize (earns x c own). specialize (capped (S j) x (proj1 own)). apply Rmax_lub; [nra|].
      destruct (Req_dec (v x) 0) as [zero | ?%(gains x c own)]; [rewrite zero in capped; nra|].
      assert (owed j <= owed (S j) + 1) by (unfold owed, Rmax; rewrite S_INR; do 2 destruct (Rle_dec _ _); lra).
      unfold ψ in ahead |- *. rewrite mean_minus, mean_plus, mean_times, mean_minus, !(mean_constant _ _ dist) in ahead.
      unfold spare in *. lra.
  Qed.

  (** A step that may change the gain raises the mean of its square, which pays for the bias that it ignores. *)
  Lemma long_run a v (bias : X -> R) : a * a = 1 -> (forall x, inside x -> ending g t x = None) ->
    (forall x c, open x c -> a * v x <= a * mean v (snd c) /\
       ((exists p y, In (p, y) (snd c) /\ v y <> v x) \/ a * (v x + bias x) <= a * (Q2R (fst c) + mean bias (snd c)))) ->
    attains (fun k => a * (sum k / INR k)) (a * v start).
  Proof.
    intros unit endless steps e ?. destruct (bounded _ _ _ _ _ within (fun x => a * v x)) as (L & ? & most).
    pose (square x := (a * v x + L) * (a * v x + L)).
    destruct (large_one (fun K => forall x c, open x c ->
      a * (v x + bias x) - a * (Q2R (fst c) + mean bias (snd c)) <= K * (mean square (snd c) - square x))) as (K & ? & pays).
    { apply (large_offers _ _ _ _ _ within). intros x c own. pose proof (fair within own) as dist.
      destruct (steps x c own) as [rises cases]. specialize (most x (proj1 own)). simpl in most.
      pose (gap y := (v y - v x) * (v y - v x)). assert (gaps : forall y, 0 <= gap y) by (intros; apply Rle_0_sqr).
      assert (mean gap (snd c) <= mean square (snd c) - square x).
      { assert (expanded : mean (fun y => gap y + (2 * (a * v x + L) * a * v y + (square x - 2 * (a * v x + L) * a * v x))) (snd c)
                           <= mean square (snd c)).
        { apply mean_le; trivial. intros _ y _. rewrite <- (Rmult_1_l (gap y)), <- unit. unfold gap, square. lra. }
        rewrite !mean_plus, mean_times, (mean_constant _ _ dist) in expanded. nra. }
      destruct cases as [(p & y & next & differs) | ?].
      - apply large_times. pose proof (mean_has gap _ p y dist (fun _ z _ => gaps z) next). pose proof (proj1 dist p y next).
        assert (0 < gap y) by (apply Rlt_0_sqr; lra). nra.
      - assert (0 <= mean gap (snd c)) by now apply mean_at_least. exists 0. intros. nra. }
    pose (h x := a * bias x + K * square x). destruct (bounded _ _ _ _ _ within h) as (C & ? & capped).
    apply (ultimately_so _ _ (ultimately_beyond (2 * C) e ltac:(lra))). intros k ?. assert (0 < INR k) by nra.
    enough (INR k * a * v start + (h start - C) <= a * sum k + 0 * going_on g max min t k start).
    { specialize (capped _ member). apply Rmult_le_reg_l with (INR k); trivial.
      replace (INR k * (a * (sum k / INR k))) with (a * sum k) by (field; lra). lra. }
    apply (plainly a 0 (fun k x => INR k * a * v x + (h x - C))); trivial.
    - intros x ?%capped. simpl. lra.
    - intros ? x ? ?. now rewrite endless.
    - intros j x c own. specialize (pays x c own). destruct (steps x c own) as [? _]. pose proof (pos_INR j). unfold h.
      rewrite mean_plus, mean_minus, mean_plus, !mean_times, (mean_constant _ _ (fair within own)), S_INR, undiscounted. nra.
  Qed.
End Rules.

(** An infinite lower bound stands for every large one, and a lower level for a far larger one. *)
Lemma as_finite {X} {g : arena X} {t who moves inside} (within : confined g t who moves inside)
    (infinite : X -> bool) (v : X -> R) (level : X -> Z) (least : R) :
  exists u : X -> R,
    (forall x, inside x -> if infinite x then least <= u x /\ v x <= u x /\ 0 <= u x else u x = v x) /\
    ((forall x, inside x -> 0 <= v x) -> forall x c, open g t who moves inside x c ->
       ((exists p y, In (p, y) (snd c) /\ infinite y = true /\ (infinite x = true -> (level y < level x)%Z)) ->
        u x < mean u (snd c)) /\
       (infinite x = true -> (forall p y, In (p, y) (snd c) -> infinite y = true /\ (level y <= level x)%Z) ->
        u x <= mean u (snd c))).
Proof.
  destruct (weight _ _ _ _ _ within level) as (w & one & falls & doubles), (bounded _ _ _ _ _ within v) as (L & ? & most).
  destruct (large_one (fun K => (least <= K /\ L <= K) /\
    forall x c, open g t who moves inside x c -> forall o, In o (snd c) -> L + 1 <= K * Q2R (fst o))) as (K & ? & [? ?] & likely).
  { repeat apply large_both; [now exists least | now exists L |]. apply (large_offers _ _ _ _ _ within). intros x c own.
    apply (large_each (snd c)); trivial. intros [p y] ?. eapply large_times, (fair within own); eassumption. }
  pose (u x := if infinite x then K * w x else v x). exists u. split.
  { intros x own. specialize (one x own). specialize (most x own). unfold u. destruct (infinite x); [nra | easy]. }
  intros positive x c own. pose proof (fair within own) as dist. split.
  - intros (p & y & next & endless & lower). eapply Rlt_le_trans; [|apply (mean_has u _ p y dist); trivial].
    + specialize (likely x c own _ next). simpl in likely. pose proof (one x (proj1 own)). pose proof (one y (closed within own next)).
      specialize (most x (proj1 own)). unfold u. rewrite endless.
      destruct (infinite x); [specialize (doubles x c p y own next (lower eq_refl))|]; nra.
    + intros q z member%(closed within own). specialize (one z member). unfold u. destruct (infinite z); [nra | auto].
  - intros endless stays. apply mean_at_least; trivial. intros p y [there ?%falls]%stays. unfold u. rewrite endless, there. nra.
Qed.
