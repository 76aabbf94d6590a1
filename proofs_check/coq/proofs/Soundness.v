(** If the checker says yes, the bounds hold and the moves secure them. *)

From SSG Require Export Checker Horizon.

(** * The checker's arithmetic is that of the reals *)

Lemma add_correct a b : (add a b == a + b)%Q.
Proof.
  unfold add, Qeq, Qplus. cbn [Qnum Qden]. rewrite Pos2Z.inj_mul.
  destruct (Z.gcd_divide_l (QDen a) (QDen b)) as [m Ha], (Z.gcd_divide_r (QDen a) (QDen b)) as [n Hb].
  pose proof (Z.gcd_nonneg (QDen a) (QDen b)). set (shared := Z.gcd _ _) in *. clearbody shared.
  assert (0 < shared)%Z by (destruct (Z.eq_dec shared 0); subst; lia).
  assert (0 < m)%Z by nia. assert (0 < n)%Z by nia.
  rewrite Ha, Hb, !Z.div_mul, Z2Pos.id; [ring | ..]; auto using Z.mul_pos_pos; lia.
Qed.

Lemma average_correct {X} (v : X -> Q) c : Q2R (average v c) = mean (fun y => Q2R (v y)) c.
Proof.
  induction c as [|[p y] c IH]; cbn [average mean]; [apply Q2R_zero|].
  now rewrite (Qeq_eqR _ _ (add_correct _ _)), Q2R_plus, Q2R_mult, IH.
Qed.

Lemma le_correct a b : Qle_bool a b = true <-> Q2R a <= Q2R b.
Proof. rewrite Qle_bool_iff. split; [apply Qle_Rle | apply Rle_Qle]. Qed.

Lemma is_distribution_correct {X} (c : list (Q * X)) : is_distribution c = true -> distribution c.
Proof.
  intros [positive total%Qeq_bool_eq%Qeq_eqR]%andb_prop. rewrite average_correct, Q2R_one in total.
  split; [|assumption]. intros p y outcome. rewrite forallb_forall in positive.
  specialize (positive _ outcome). simpl in positive.
  rewrite negb_true_iff, <- not_true_iff_false, le_correct, Q2R_zero in positive. lra.
Qed.

Lemma no_counterexample test n : counterexample test n = None -> forall x, (x < n)%nat -> test x = true.
Proof.
  induction n as [|n IH]; simpl; intros none x ?; [lia|]. destruct (test n) eqn:?; [|easy].
  destruct (Nat.eq_dec x n) as [-> | ?]; [assumption | apply IH; [assumption | lia]].
Qed.

Section Accepted.
  Variables (g : game) (entries : nat -> entry).
  Hypothesis accepted : flawed_vertex g entries = None.

  Let known := entry_at g entries.
  Let low : vector := fun x => Q2R (lower (known x)).
  Let high : vector := fun x => Q2R (upper (known x)).
  Let s := strategy_of g entries.

  Let descends x (c : choice) := 0 < low x -> exists p y, In (p, y) c /\ (rank (known y) < rank (known x))%Z.

  Lemma keeps_upper_correct x c : keeps_upper known (known x) c = true -> mean high c <= high x.
  Proof. unfold keeps_upper. now rewrite le_correct, average_correct. Qed.

  Lemma keeps_lower_correct x c :
    keeps_lower known (known x) c = true -> low x <= mean low c /\ descends x c.
  Proof.
    unfold keeps_lower. rewrite andb_true_iff, orb_true_iff, !le_correct, average_correct, existsb_exists.
    rewrite Q2R_zero. intros [? [? | ([p y] & ? & ?%Z.ltb_lt)]]; (split; [assumption|]); intros positive.
    - unfold low in positive. lra.
    - eauto.
  Qed.

  (** What was checked at a vertex. *)
  Lemma conditions x :
    0 <= low x /\ low x <= high x /\ high x <= 1 /\
    match vertex_at g x with
    | Sink payoff => low x <= Q2R payoff <= high x
    | Play owner choices =>
        (s x < length choices)%nat /\
        forall c, In c choices ->
          distribution c /\
          ((owner = MIN -> c = pick (s x) choices) -> mean high c <= high x) /\
          ((owner = MAX -> c = pick (s x) choices) -> low x <= mean low c /\ descends x c)
    end.
  Proof.
    assert (passed : holds_at known (known x) (vertex_at g x) = true).
    { destruct (lt_dec x (size g)) as [inside | outside]; [exact (no_counterexample _ _ accepted x inside)|].
      unfold known, entry_at, vertex_at. now destruct (lt_dec x (size g)). }
    unfold holds_at in passed. rewrite !andb_true_iff, !le_correct, Q2R_zero, Q2R_one in passed.
    destruct passed as (((? & ?) & ?) & passed). repeat (split; [assumption|]).
    destruct (vertex_at g x) as [payoff | owner choices]; [now rewrite andb_true_iff, !le_correct in passed|].
    rewrite !andb_true_iff, forallb_forall in passed. destruct passed as (((? & ?) & dist) & sides).
    split; [unfold s, strategy_of; fold known; lia|]. intros c own.
    split; [auto using is_distribution_correct|].
    destruct owner; rewrite andb_true_iff, forallb_forall in sides; destruct sides; split; intros played;
      rewrite ?(played eq_refl); auto using keeps_upper_correct, keeps_lower_correct.
  Qed.

  Lemma accepted_well_formed : well_formed g.
  Proof.
    intros x. destruct (conditions x) as (? & ? & ? & here). destruct (vertex_at g x); [lra|].
    destruct here as [legal each]. split; [intros ->; simpl in legal; lia | apply each].
  Qed.

  Let wf := accepted_well_formed.

  Lemma upper_holds x : value (under MIN s g) x <= high x.
  Proof.
    apply (value_least (under_well_formed MIN s wf)); clear x; intros x;
      destruct (conditions x) as (? & ? & ? & here); [lra|].
    unfold under. rewrite step_bind. destruct (vertex_at g x) as [|[] choices] eqn:at_x; simpl.
    - now rewrite (step_sink _ _ _ _ at_x).
    - destruct (step_attained wf high at_x) as (c & ? & ->). now apply here.
    - apply here; eauto using (pick_is_choice wf).
  Qed.

  (** Among the vertices where the lower bound most exceeds the value, take one of least rank.
      The choice that is played there leads only to such vertices, and to one of lower rank. *)
  Lemma lower_holds x : low x <= value (under MAX s g) x.
  Proof.
    pose proof (under_well_formed MAX s wf) as bound. set (v := value (under MAX s g)).
    set (excess := fun y => low y - v y).
    assert (plays : forall y, 0 < excess y -> exists owner choices, vertex_at g y = Play owner choices).
    { intros y. destruct (conditions y) as (_ & _ & _ & here). unfold excess, v.
      rewrite (value_step bound y). unfold under. rewrite step_bind. unfold step.
      destruct (vertex_at g y); [lra | eauto]. }
    assert (inside : forall y, 0 < excess y -> (y < size g)%nat).
    { intros y (? & ? & at_y)%plays. apply NNPP. intros ?%beyond. congruence. }
    apply Rnot_lt_le. intros exceeds.
    destruct (peak_exists excess (size g) x) as (peak & positive & top); [unfold excess; lra | assumption |].
    destruct (greatest_exists (fun y => - IZR (rank (known y))) (size g) (fun y => excess y = excess peak) peak)
      as (m & at_top & least); [reflexivity | intros; apply inside; lra |].
    destruct (plays m) as (owner & choices & at_m); [lra|].
    destruct (reply_exists s v wf at_m) as (c & own & played & attained & _).
    destruct (conditions m) as (_ & _ & _ & here). rewrite at_m in here.
    destruct (proj2 here c own) as (dist & _ & keeps). destruct (keeps played) as [kept descent].
    unfold v in attained at 1. rewrite <- (value_step bound) in attained. fold v in attained.
    destruct descent as (p & y & outcome & ranks%IZR_lt).
    { pose proof (value_range bound m) as range. fold v in range. unfold excess in *. lra. }
    enough (same : excess y = excess peak) by (specialize (least y same); lra).
    apply (mean_at_top excess _ c dist top) with (p := p); [|assumption].
    rewrite <- at_top. unfold excess. rewrite mean_minus. lra.
  Qed.
End Accepted.

(** * The theorems *)

Theorem checker_is_sound g entries : flawed_vertex g entries = None ->
  let s := strategy_of g entries in
  well_formed g /\
  forall x, (x < size g)%nat ->
    Q2R (lower (entries x)) <= value (under MAX s g) x <= value g x /\
    value g x <= value (under MIN s g) x <= Q2R (upper (entries x)).
Proof.
  intros accepted s. pose proof (accepted_well_formed _ _ accepted) as wf. split; [assumption|].
  intros x inside. pose proof (lower_holds _ _ accepted x). pose proof (upper_holds _ _ accepted x).
  pose proof (value_bind_bounds (fun _ => true) s x wf). unfold entry_at in *.
  destruct (lt_dec x (size g)); tauto.
Qed.

(** The same in terms of play: against any plan, MAX's moves gain the lower bound in the limit,
    and MIN's never pay more than the upper one. *)
Theorem moves_secure_the_bounds g entries : flawed_vertex g entries = None ->
  let own := positional (strategy_of g entries) in
  forall x, (x < size g)%nat ->
    (forall e, 0 < e -> exists k, forall other m, (k <= m)%nat ->
       Q2R (lower (entries x)) - e <= gain g own other m [] x) /\
    (forall other k, gain g other own k [] x <= Q2R (upper (entries x))).
Proof.
  intros [wf bounds]%checker_is_sound own x [[? _] [_ ?]]%bounds. split.
  - intros e positive. destruct (max_secures wf (strategy_of g entries) e positive) as [k secured].
    exists k. intros other m later. specialize (secured other m x later). unfold own. lra.
  - intros other k. eapply Rle_trans; [apply (min_secures wf) | assumption].
Qed.

Theorem exact_where_the_sides_meet g entries x : flawed_vertex g entries = None ->
  (x < size g)%nat -> (lower (entries x) == upper (entries x))%Q -> value g x = Q2R (lower (entries x)).
Proof. intros [_ bounds]%checker_is_sound ?%bounds ?%Qeq_eqR. lra. Qed.
