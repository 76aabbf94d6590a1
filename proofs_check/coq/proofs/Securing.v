(** What it is for a player to secure a bound; that this bounds the game's worth; and one step backwards. *)

From SSG Require Export Rules Soundness Judge.
Local Open Scope R_scope.

Lemma upheld_correct who b worth : upheld who b worth = true -> sign who * Q2R b <= sign who * Q2R worth.
Proof. destruct who; simpl; intros ?%le_correct; lra. Qed.

Lemma less_correct a b : less a b = true <-> Q2R a < Q2R b.
Proof. unfold less. rewrite negb_true_iff, <- not_true_iff_false, le_correct. split; lra. Qed.

Lemma is_correct a b : is a b = true <-> a = b.
Proof. now destruct a, b. Qed.

Lemma taken_in {X} move (l : list (offer X)) : l <> [] -> In (taken move l) l.
Proof.
  intros some. unfold taken. edestruct (@nth_in_or_default (offer X)) as [? | ->]; [eassumption|]. destruct l; simpl; tauto.
Qed.

Lemma finite_choice {A B} (default : B) (P : A -> B -> Prop) l :
  (forall a, In a l -> exists b, P a b) -> exists f, forall a, In a l -> P a (f a).
Proof.
  induction l as [|a l IH]; simpl; intros some; [now exists (fun _ => default)|].
  destruct (some a) as [b ?], IH as [f ?]; auto. exists (fun x => if decide (a = x) then b else f x).
  intros x [? | ?]; destruct (decide _); subst; auto; easy.
Qed.

Section Securing.
  Context {X : Type} (g : arena X).

  Definition ensures (m : measure) (who : player) (max min : policy X) (t : nat) (x : X) (b : R) : Prop :=
    let sum k := earned g max min t k x in
    let limit := attains (fun k => sign who * sum k) (sign who * b) in
    match m, who with
    | Sum, _ => limit
    | Sum_to_the_end, MAX => surely_ends g max min t x -> limit
    | Sum_to_the_end, MIN => surely_ends g max min t x /\ limit
    | Average, _ => attains (fun k => sign who * (sum k / INR k)) (sign who * b)
    end.

  (** She has one policy that does it, against every policy of the other. *)
  Definition secures (m : measure) (who : player) (t : nat) (x : X) (bound : option Q) : Prop :=
    exists p, forall max min, match who with MAX => max | MIN => min end = p ->
      match bound, who with
      | Some b, _ => ensures m who max min t x (Q2R b)
      | None, MAX => forall b, ensures m who max min t x b
      | None, MIN => True
      end.

  Lemma ensures_outcome m who max min t x b : ensures m who max min t x b ->
    match who with MAX => Finite b <== outcome g m max min t x | MIN => outcome g m max min t x <== Finite b end.
  Proof.
    destruct m, who; unfold ensures, outcome; cbn [sign]; try destruct (decide _); intros limit;
      try (apply liminf_above || apply liminf_below); simpl; tauto.
  Qed.

  Theorem secured_between m first t x least most : secures m MAX t x least -> secures m MIN t x most ->
    real (as_extended least) <== secured g first m t x /\ secured g first m t x <== real (as_extended most).
  Proof.
    intros [max above] [min below].
    assert (lower : forall other, real (as_extended least) <== outcome g m max other t x).
    { intros other. specialize (above max other eq_refl). destruct least; [apply (ensures_outcome _ _ _ _ _ _ _ above)|].
      apply below_by_reals. intros r _ e _. apply (ensures_outcome _ _ _ _ _ _ _ (above (r - e))). }
    assert (upper : forall other, outcome g m other min t x <== real (as_extended most)).
    { intros other. specialize (below other min eq_refl).
      destruct most; [apply (ensures_outcome _ _ _ _ _ _ _ below) | now destruct (outcome _ _ _ _ _ _)]. }
    destruct first; split; cbn [secured].
    - apply sup_above with max; trivial. apply inf_greatest. auto.
    - apply sup_least. intros. now apply inf_below with min.
    - apply inf_greatest. intros. now apply sup_above with max.
    - apply inf_below with min; trivial. apply sup_least. auto.
  Qed.

  Lemma secures_at_the_end who t x payoff b :
    ending g t x = Some payoff -> upheld who b payoff = true -> secures Sum who t x (Some b).
  Proof.
    intros over ?%upheld_correct. exists (fun _ => O). intros max min _ e ?. exists 1%nat. intros [|k] ?; [lia|].
    simpl. rewrite over. lra.
  Qed.

  (** She makes a good move, and then takes up the policy that secures the next state's bound. *)
  Lemma secures_by_a_step who t x (next : X -> Q) b :
    0 <= Q2R (discount g) <= 1 -> ending g t x = None -> offers g x <> [] ->
    (forall c, In c (offers g x) -> distribution (snd c) /\ forall p y, In (p, y) (snd c) -> secures Sum who (S t) y (Some (next y))) ->
    let good c := upheld who b (fst c + discount g * average next (snd c)) in
    (if is (mover g x) who then existsb good (offers g x) else forallb good (offers g x)) = true ->
    secures Sum who t x (Some b).
  Proof.
    intros range going some each good passes.
    destruct (finite_choice (fun _ => O) (fun o p => forall max min, match who with MAX => max | MIN => min end = p ->
                ensures Sum who max min (S t) o (Q2R (next o))) (flat_map (fun c => map snd (snd c)) (offers g x))) as [later secure].
    { intros y (c & own & ([p ?] & <- & ahead)%in_map_iff)%in_flat_map. apply (proj2 (each c own) _ _ ahead). }
    assert (exists move, forall other, good (taken (if is (mover g x) who then move else other) (offers g x)) = true) as [move fine].
    { destruct (is _ _); [|exists O; intros; rewrite forallb_forall in passes; apply passes, taken_in, some].
      apply existsb_exists in passes as (c & (move & _ & <-)%(In_nth _ _ (hd (0%Q, []) (offers g x))) & ?). now exists move. }
    exists (fun path => match path with [] => move | y :: rest => later y rest end). intros max min hers e positive.
    set (c := played g max min x). assert (own : In c (offers g x)) by now apply taken_in.
    assert (worth : good c = true).
    { unfold c, played. destruct (mover g x), who; simpl in fine; rewrite ?hers; auto using (fine O). }
    apply upheld_correct in worth. rewrite Q2R_plus, Q2R_mult, average_correct in worth.
    destruct (ultimately_each (fun o k => sign who * Q2R (next (snd o)) - e
                <= sign who * earned g (after (snd o) max) (after (snd o) min) (S t) k (snd o)) (snd c)) as [first close].
    { intros o ahead. apply secure; trivial; [apply in_flat_map; eauto using in_map | destruct who; now rewrite hers]. }
    exists (S first). intros [|k] ?; [lia|]. cbn [earned]. rewrite going. fold c. destruct (each c own) as [dist _].
    assert (means : mean (fun y => sign who * Q2R (next y) - e) (snd c)
                    <= mean (fun y => sign who * earned g (after y max) (after y min) (S t) k y) (snd c)).
    { apply mean_le; trivial. intros p y ahead. apply (close k ltac:(lia) _ ahead). }
    rewrite mean_minus, !mean_times, (mean_constant _ _ dist) in means. nra.
  Qed.
End Securing.
