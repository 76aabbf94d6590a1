(** One step of a game: means, best choices, and bound players. *)

From SSG Require Export Game Finite.

Lemma Q2R_zero : Q2R 0 = 0. Proof. unfold Q2R. simpl. lra. Qed.
Lemma Q2R_one : Q2R 1 = 1. Proof. unfold Q2R. simpl. lra. Qed.

(** * Means *)

Lemma mean_minus {X} (v w : X -> R) c : mean (fun y => v y - w y) c = mean v c - mean w c.
Proof. induction c as [|[p y] c IH]; simpl; [|rewrite IH]; lra. Qed.

Lemma mean_constant {X} r (c : list (Q * X)) : distribution c -> mean (fun _ => r) c = r.
Proof.
  intros [_ total]. transitivity (r * mean (fun _ => 1) c); [clear total | rewrite total; lra].
  induction c as [|[p y] c IH]; simpl; [|rewrite IH]; lra.
Qed.

Lemma mean_le {X} (v w : X -> R) c :
  distribution c -> (forall p y, In (p, y) c -> v y <= w y) -> mean v c <= mean w c.
Proof.
  intros [positive _] below. induction c as [|[p y] c IH]; simpl in *; [lra|].
  assert (0 < Q2R p) by eauto. assert (v y <= w y) by eauto.
  assert (mean v c <= mean w c) by (apply IH; eauto). nra.
Qed.

(** A mean that reaches the maximum has the maximum at each outcome. *)
Lemma mean_at_top (v : vector) top c :
  distribution c -> (forall y, v y <= top) -> top <= mean v c -> forall p y, In (p, y) c -> v y = top.
Proof.
  intros dist below reached. rewrite <- (mean_constant top c dist) in reached at 1.
  destruct dist as [positive _].
  enough (mean v c <= mean (fun _ => top) c /\
          (mean (fun _ => top) c <= mean v c -> forall p y, In (p, y) c -> v y = top)) by tauto.
  clear reached. induction c as [|[q z] c IH]; simpl in *; [split; [lra | easy]|].
  destruct IH as [at_most equal]; [eauto|]. assert (0 < Q2R q) by eauto. specialize (below z).
  split; [nra|]. intros reached p y [[= -> ->] | later]; [nra|]. eapply equal; [nra | eassumption].
Qed.

(** * Best choices *)

Lemma best_in owner l : l <> [] -> In (best owner l) l.
Proof.
  intros some. unfold best. assert (first : In (hd 0 l) l) by (destruct l; simpl; tauto).
  set (better := match owner with MAX => Rmax | MIN => Rmin end).
  enough (forall part, incl part l -> In (fold_right better (hd 0 l) part) l) by auto using incl_refl.
  induction part as [|r part IH]; simpl; [auto|]. intros [? ?]%incl_cons_inv.
  destruct owner; [apply Rmax_case | apply Rmin_case]; auto.
Qed.

Lemma best_bounds r l : In r l -> best MIN l <= r <= best MAX l.
Proof.
  unfold best. generalize (hd 0 l). induction l as [|a l IH]; simpl; [easy|].
  intros first [-> | later]; [split; [apply Rmin_l | apply Rmax_l]|].
  destruct (IH first later). split; [eapply Rle_trans; [apply Rmin_r|] | eapply Rle_trans; [|apply Rmax_r]]; assumption.
Qed.

Lemma pick_in move choices : choices <> [] -> In (pick move choices) choices.
Proof.
  intros some. unfold pick. destruct (nth_in_or_default move choices (hd [] choices)) as [? | ->]; [easy|].
  destruct choices; simpl; tauto.
Qed.

Lemma pick_any c choices : In c choices -> exists move, (move < length choices)%nat /\ pick move choices = c.
Proof. apply In_nth. Qed.

Lemma beyond g x : ~ (x < size g)%nat -> vertex_at g x = Sink 0.
Proof. unfold vertex_at. now destruct (lt_dec x (size g)). Qed.

Lemma step_sink g v x payoff : vertex_at g x = Sink payoff -> step g v x = Q2R payoff.
Proof. unfold step. now intros ->. Qed.

Lemma step_max g v x choices c : vertex_at g x = Play MAX choices -> In c choices -> mean v c <= step g v x.
Proof. unfold step. intros -> ?. now apply best_bounds, in_map. Qed.

Lemma step_min g v x choices c : vertex_at g x = Play MIN choices -> In c choices -> step g v x <= mean v c.
Proof. unfold step. intros -> ?. now apply best_bounds, in_map. Qed.

Section WellFormed.
  Context {g : game} (wf : well_formed g).

  Lemma choice_is_distribution {x owner choices c} :
    vertex_at g x = Play owner choices -> In c choices -> distribution c.
  Proof. intros at_x. specialize (wf x). rewrite at_x in wf. apply wf. Qed.

  Lemma pick_is_choice {x owner choices} move :
    vertex_at g x = Play owner choices -> In (pick move choices) choices.
  Proof. intros at_x. specialize (wf x). rewrite at_x in wf. apply pick_in, wf. Qed.

  Lemma step_attained v {x owner choices} :
    vertex_at g x = Play owner choices -> exists c, In c choices /\ step g v x = mean v c.
  Proof.
    intros at_x. specialize (wf x). unfold step. rewrite at_x in *.
    assert (some : map (mean v) choices <> []) by (intros ?%map_eq_nil; tauto).
    apply (best_in owner), in_map_iff in some as (c & ? & ?). eauto.
  Qed.

  Lemma step_shift v w e x : 0 <= e -> (forall y, v y <= w y + e) -> step g v x <= step g w x + e.
  Proof.
    intros positive below. destruct (vertex_at g x) as [payoff | owner choices] eqn:at_x.
    { rewrite !(step_sink _ _ _ _ at_x). lra. }
    assert (means : forall c, In c choices -> mean v c - mean w c <= e).
    { intros c dist%(choice_is_distribution at_x). rewrite <- mean_minus, <- (mean_constant e c dist).
      apply mean_le; [assumption|]. intros _ y _. specialize (below y). lra. }
    destruct owner.
    - destruct (step_attained v at_x) as (c & own & ->).
      pose proof (step_max g w _ _ _ at_x own). specialize (means c own). lra.
    - destruct (step_attained w at_x) as (c & own & ->).
      pose proof (step_min g v _ _ _ at_x own). specialize (means c own). lra.
  Qed.

  Lemma step_le v w x : (forall y, v y <= w y) -> step g v x <= step g w x.
  Proof.
    intros below. rewrite <- Rplus_0_r. apply step_shift; [lra|]. intros y. specialize (below y). lra.
  Qed.

  Lemma step_range v x : (forall y, 0 <= v y <= 1) -> 0 <= step g v x <= 1.
  Proof.
    intros range. destruct (vertex_at g x) as [payoff | owner choices] eqn:at_x.
    - specialize (wf x). unfold step. now rewrite at_x in *.
    - destruct (step_attained v at_x) as (c & dist%(choice_is_distribution at_x) & ->).
      rewrite <- (mean_constant 0 c dist), <- (mean_constant 1 c dist).
      split; (apply mean_le; [assumption|]); intros; apply range.
  Qed.
End WellFormed.

(** * Bound players *)

Lemma vertex_at_bind who T s g x :
  vertex_at (bind who T s g) x =
  match vertex_at g x with
  | Play owner choices => Play owner (if is owner who && T x then [pick (s x) choices] else choices)
  | Sink payoff => Sink payoff
  end.
Proof. unfold vertex_at. simpl. now destruct (lt_dec x (size g)), (table g x). Qed.

Lemma bind_well_formed who T s {g} : well_formed g -> well_formed (bind who T s g).
Proof.
  intros wf x. rewrite vertex_at_bind. specialize (wf x).
  destruct (vertex_at g x) as [|owner choices]; [assumption|].
  destruct (is owner who && T x); [|assumption].
  split; [easy|]. intros c [<- | []]. apply wf, pick_in, wf.
Qed.

Lemma under_well_formed who s {g} : well_formed g -> well_formed (under who s g).
Proof. apply bind_well_formed. Qed.

Lemma step_bind who T s g v x :
  step (bind who T s g) v x =
  match vertex_at g x with
  | Play owner choices => if is owner who && T x then mean v (pick (s x) choices) else step g v x
  | Sink _ => step g v x
  end.
Proof.
  unfold step. rewrite vertex_at_bind. destruct (vertex_at g x) as [|owner choices]; [easy|].
  destruct (is owner who && T x); [|easy]. destruct owner; [apply Rmax_left | apply Rmin_left]; simpl; lra.
Qed.

Lemma step_bind_bounds T s {g} v x :
  well_formed g -> step (bind MAX T s g) v x <= step g v x <= step (bind MIN T s g) v x.
Proof.
  intros wf. rewrite !step_bind. destruct (vertex_at g x) as [|[] choices] eqn:at_x, (T x); simpl;
    split; eauto using Rle_refl, step_max, step_min, (pick_is_choice wf).
Qed.

(** With MAX bound to s: the choice that is played at x, if MIN plays best for w. *)
Lemma reply_exists {g} s w {x owner choices} :
  well_formed g -> vertex_at g x = Play owner choices ->
  exists c, In c choices /\ (owner = MAX -> c = pick (s x) choices) /\
            step (under MAX s g) w x = mean w c /\ forall u, step (under MAX s g) u x <= mean u c.
Proof.
  intros wf at_x. unfold under. destruct owner.
  - exists (pick (s x) choices). repeat split; intros; rewrite ?step_bind, ?at_x; simpl;
      eauto using Rle_refl, (pick_is_choice wf).
  - destruct (step_attained wf w at_x) as (c & ? & ?). exists c.
    repeat split; intros; rewrite ?step_bind, ?at_x; simpl; eauto using step_min. easy.
Qed.

(** A move at each vertex that is best for v. *)
Lemma greedy_exists {g} v : well_formed g ->
  { s : strategy | forall x owner choices,
      vertex_at g x = Play owner choices -> mean v (pick (s x) choices) = step g v x }.
Proof.
  intros wf.
  exists (fun x => match vertex_at g x with
                   | Play _ cs => hd O (those (fun i => mean v (pick i cs) = step g v x) (seq 0 (length cs)))
                   | Sink _ => O
                   end).
  intros x owner choices at_x. rewrite at_x. set (moves := those _ _).
  enough (In (hd O moves) moves) as [_ ?]%in_those by assumption.
  destruct (step_attained wf v at_x) as (c & (i & ? & <-)%pick_any & ?).
  assert (In i moves) by (apply in_those; rewrite in_seq; split; [lia | easy]).
  destruct moves; simpl in *; tauto.
Qed.
