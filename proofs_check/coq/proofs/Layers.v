(** Every claim of a table that is accepted is secured. *)

From SSG Require Export Tails.
Local Open Scope R_scope.

(** Takes apart a result that is known to be [Ok]. *)
Ltac succeeds H :=
  repeat match type of H with
  | Refused _ = Ok _ => discriminate H
  | refuse _ _ = Ok _ => discriminate H
  | match ?a with _ => _ end = Ok _ => let E := fresh "E" in destruct a eqn:E
  end.

Lemma unless_ok {test text u} : unless test text = Ok u -> test = true.
Proof. now destruct test. Qed.

Lemma in_state_ok {A s r} {a : A} : in_state s r = Ok a -> r = Ok a.
Proof. now destruct r as [|[? ? ? []]]. Qed.

Lemma for_each_ok {n test u} : for_each n test = Ok u -> forall i, (i < n)%nat -> test i = Ok tt.
Proof.
  induction n as [|n IH]; simpl; intros all i ?; [lia|]. destruct (test n) as [[]|] eqn:?; [|easy].
  destruct (Nat.eq_dec i n) as [-> | ?]; [assumption | apply IH; [assumption | lia]].
Qed.

Lemma each_ok {A B} {f : A -> result B} {l found} : each f l = Ok found -> forall a, In a l -> exists b, f a = Ok b.
Proof.
  revert found. induction l as [|a l IH]; simpl; [easy|]. intros found all. succeeds all. intros x [<- | ?]; eauto.
Qed.

Lemma each_is_map {A B} {f : A -> result B} (h : A -> B) {l found} :
  each f l = Ok found -> (forall a b, f a = Ok b -> b = h a) -> found = map h l.
Proof.
  revert found. induction l as [|a l IH]; simpl; intros found all same; succeeds all; injection all as <-; f_equal; auto.
Qed.

Lemma is_by_correct a b : is_by a b = true <-> (a <= b)%nat.
Proof. unfold is_by. destruct (le_lt_dec a b); split; (easy || lia). Qed.

Section Relabelled.
  Context {X Y : Type} (f : X -> Y).

  Definition renumbered (c : offer X) : offer Y := (fst c, relabelled f (snd c)).

  Lemma average_relabelled v c : average v (relabelled f c) = average (fun x => v (f x)) c.
  Proof. unfold relabelled. induction c as [|[p y] c IH]; cbn [map average fst snd]; now rewrite ?IH. Qed.

  Lemma any_relabelled test c : any_outcome test (relabelled f c) = any_outcome (fun x => test (f x)) c.
  Proof. unfold any_outcome, relabelled. induction c as [|? c IH]; simpl; now rewrite ?IH. Qed.

  Lemma each_relabelled test c : each_outcome test (relabelled f c) = each_outcome (fun x => test (f x)) c.
  Proof. unfold each_outcome, relabelled. induction c as [|? c IH]; simpl; now rewrite ?IH. Qed.

  Lemma forallb_map {A B} (h : A -> B) test l : forallb test (map h l) = forallb (fun a => test (h a)) l.
  Proof. induction l as [|? l IH]; simpl; now rewrite ?IH. Qed.

  Lemma keeps_relabelled r d is_claimed claims own who mover all :
    keeps_in_play r d is_claimed claims own who mover (map renumbered all) =
    keeps_in_play r d (fun x => is_claimed (f x)) (fun x => claims (f x)) own who mover all.
  Proof.
    assert (same : forall c, offer_keeps r d is_claimed claims own who (renumbered c) =
                             offer_keeps r d (fun x => is_claimed (f x)) (fun x => claims (f x)) own who c).
    { intros [reward c]. unfold offer_keeps, renumbered. cbn [fst snd]. now rewrite !average_relabelled, !any_relabelled, !each_relabelled. }
    unfold keeps_in_play. destruct (is mover who).
    - rewrite <- same. f_equal. unfold taken. rewrite <- (map_nth renumbered). now destruct all.
    - induction all as [|c all IH]; cbn [map forallb]; now rewrite ?IH, ?same.
  Qed.
End Relabelled.

Section Layers.
  Context (g : arena state) (o : objective) (P : state -> Prop) (part : closed_part g P) (number : state -> nat).
  Context {size : nat} {state_at : nat -> state} {finish : nat -> nat -> result (option Q)}.
  Context {row : nat -> result (player * list (offer nat))}.

  Hypothesis numbered : forall s, P s -> (number s < size)%nat.
  Hypothesis same_discount : discount g = discounted_by o.
  Hypothesis finish_correct : forall t s over, P s -> finish t (number s) = Ok over -> ending g t s = over.
  Hypothesis row_correct : forall s who all, P s -> row (number s) = Ok (who, all) ->
    who = mover g s /\ all = map (renumbered number) (offers g s).
  Hypothesis by_stage : forall t u s, is_by (earliest o) t = is_by (earliest o) u ->
    (forall final, latest o = Some final -> is_by final t = is_by final u) -> ending g t s = ending g u s.

  Definition is_secured (t : nat) (l : layer) : Prop :=
    forall who s c, P s -> l (number s) = Some c -> secures g (counts o) who t s (bound_for who c).

  Lemma for_claims_ok {l test u s c} :
    for_claims size state_at l test = Ok u -> P s -> l (number s) = Some c -> test (number s) c = Ok tt.
  Proof. intros all own%numbered claimed. apply (for_each_ok all) in own. rewrite claimed in own. apply (in_state_ok own). Qed.

  Lemma tail_correct r l u : latest o = None -> rule_for (counts o) (discounted_by o) = Some r ->
    check_tail o size state_at finish row r (earliest o) l = Ok u -> is_secured (earliest o) l.
  Proof.
    intros endless rule all who s c own claimed. replace c with (claim_in l (number s)) by (unfold claim_in; now rewrite claimed).
    apply (tail_is_secured g P part _ (fun x => is_some (l (number x))) (fun x => claim_in l (number x))) with (r := r);
      [| now rewrite same_discount | | assumption | now rewrite claimed].
    { intros later x ?. apply by_stage; [|now rewrite endless]. transitivity true; [|symmetry]; now apply is_by_correct. }
    clear s c own claimed. intros s own. unfold claim_in at 1 2 4. destruct (l (number s)) as [c|] eqn:claimed; [intros _ | easy].
    pose proof (for_claims_ok all own claimed) as passed. cbv beta zeta in passed.
    destruct (unless (in_bounds _ _ _ && _) _) eqn:range; [apply unless_ok, andb_prop in range | easy].
    split; [now destruct who|]. destruct (finish _ _) as [over|] eqn:ends; [|easy]. rewrite (finish_correct _ _ _ own ends).
    destruct over; [apply unless_ok, andb_prop in passed; now destruct who|].
    destruct (row _) as [[mover all']|] eqn:found; [|easy]. destruct (row_correct _ _ _ own found) as [-> ->].
    rewrite !keeps_relabelled, <- same_discount in passed. succeeds passed. destruct who; eapply unless_ok; eassumption.
  Qed.

  Section Side.
    Variable who : player.
    Hypothesis range : 0 <= Q2R (discount g) <= 1.

    Definition is_sure (t : nat) (v : column) : Prop := forall s b, P s -> v (number s) = Some b -> secures g Sum who t s (Some b).

    Lemma worths_correct t u next s found b : is_sure (S u) next -> ending g u s = ending g t s -> P s ->
      worths o finish row who t next (number s) = Ok found -> follows who b found = true -> secures g Sum who u s (Some b).
    Proof.
      intros sure alike own worked passes. unfold worths in worked.
      destruct (finish _ _) as [over|] eqn:ends; [|easy]. rewrite (finish_correct _ _ _ own ends) in alike. destruct over as [payoff|].
      { injection worked as <-. apply secures_at_the_end with payoff; trivial. destruct who; simpl in *; now rewrite orb_false_r in passes. }
      destruct (row _) as [[mover all]|] eqn:listed; [|easy]. destruct (row_correct _ _ _ own listed) as [-> ->].
      destruct (unless _ _) eqn:known; [apply unless_ok in known | easy]. injection worked as <-.
      rewrite forallb_map, forallb_forall in known.
      apply secures_by_a_step with (next := fun y => finite_part (next (number y))); trivial; [now apply (is_live _ _ part) | |].
      - intros c member. destruct (is_closed _ _ part s c own member) as [? ahead]. split; trivial. intros p y next_one.
        specialize (known c member). cbn [renumbered snd] in known. rewrite each_relabelled, each_outcome_correct in known.
        specialize (known p y next_one). apply sure; eauto. now destruct (next (number y)).
      - rewrite <- passes, same_discount. cbn [follows]. clear. destruct (is _ _); induction (offers g s) as [|c l IH]; trivial;
          cbn [map existsb forallb renumbered fst snd]; now rewrite IH, average_relabelled.
    Qed.

    Lemma round_correct scale t u next : is_sure (S u) next -> (forall s, ending g u s = ending g t s) ->
      is_sure u (round_at o finish row who scale t next).
    Proof.
      intros sure alike s b own. unfold round_at. destruct (worths _ _ _ _ _ _ _) eqn:worked; [|easy].
      destruct (follows _ _ _) eqn:passes; intros [= <-]. eapply worths_correct; eauto.
    Qed.

    Lemma same_stage t u s : (stage_of o t <= u <= t)%nat -> ending g u s = ending g t s.
    Proof.
      unfold stage_of, last_step. intros between. apply by_stage; [|intros final bounded; rewrite bounded in between];
        unfold is_by in *; repeat destruct (le_lt_dec _ _); (reflexivity || lia).
    Qed.

    Lemma rounds_correct scale target fuel : forall n next v,
      is_sure (target + n) next -> rounds o size finish row who scale target fuel n next = Ok v -> is_sure target v.
    Proof.
      induction fuel as [|fuel IH]; intros [|n] next v sure; cbn [rounds]; try easy; try (intros [= <-]; now rewrite Nat.add_0_r in sure).
      rewrite Nat.add_succ_r in sure. unfold remembered. set (t := (target + n)%nat) in *.
      destruct (same_column _ _ _) eqn:same; apply IH; [|now apply round_correct].
      unfold same_column in same. destruct (counterexample _ _) eqn:none; [easy|]. pose proof (no_counterexample _ _ none) as equal.
      assert (stage_of o t <= t)%nat by (unfold stage_of, is_by; repeat destruct (le_lt_dec _ _); lia).
      enough (back : forall j u, (j + u = S t)%nat -> (stage_of o t <= u)%nat -> is_sure u next)
        by (apply (back (S t - (target + (stage_of o t - target)))%nat); lia).
      induction j as [|j back]; intros u sum ?; [simpl in sum; now subst u|]. intros s b own known.
      specialize (equal _ (numbered s own)). cbv beta in equal. rewrite known in equal.
      destruct (round_at _ _ _ _ _ _ _ _) as [again|] eqn:round; [|easy]. apply Qeq_bool_eq, Qeq_eqR in equal.
      unfold secures. rewrite equal. revert round. apply round_correct; trivial; [apply back; lia | intros; apply same_stage; lia].
    Qed.

    Lemma counted_correct table t l u : counts o = Sum -> (forall later, (t < later)%nat -> is_secured later (layer_at table later)) ->
      check_counted o size state_at finish row who table t l = Ok u ->
      forall s c, P s -> l (number s) = Some c -> secures g Sum who t s (bound_for who c).
    Proof.
      intros sums later passed s c own claimed.
      assert (sides : forall u, (t < u)%nat -> is_sure u (side who (layer_at table u))).
      { intros j ? x b there. unfold side, claim_in. destruct (layer_at table j (number x)) eqn:?; [|now destruct who].
        intros <-. rewrite <- sums. now apply later. }
      unfold check_counted in passed. destruct (bounds_after _ _ _ _ _ _ _) as [next|] eqn:found; [|easy].
      assert (sure : is_sure (S t) next).
      { unfold bounds_after in found. destruct (rounding table); [|injection found as <-; auto].
        destruct (is_by _ _) eqn:room; [apply is_by_correct in room | now injection found as <-].
        apply rounds_correct in found; trivial. rewrite Nat.add_comm, Nat.sub_add by assumption. auto. }
      pose proof (for_claims_ok passed own claimed) as here. cbv beta in here. succeeds here. apply unless_ok in here.
      destruct (bound_for who c); [|easy]. eapply worths_correct; eauto.
    Qed.
  End Side.

  Theorem table_is_secured table u : check_table o size state_at finish row table = Ok u -> forall t, is_secured t (layer_at table t).
  Proof.
    intros all. enough (down : forall n t, (last_step o < t + n)%nat -> is_secured t (layer_at table t))
      by (intros t; apply (down (S (last_step o))); lia).
    induction n as [|n IH]; intros t near; unfold layer_at; (destruct (find _ _) as [[own l]|] eqn:found; [|easy]);
      apply find_some in found as [[? passed]%(each_ok all) same%Nat.eqb_eq]; simpl in same; subst own; cbn [check_layer] in passed;
      (destruct (unless _ _) eqn:counted; [apply unless_ok, is_by_correct in counted | easy]); [lia|].
    destruct (rule_for _ _) as [r|] eqn:rule; [|easy]. destruct (negb _ && _) eqn:is_tail.
    - apply andb_prop in is_tail as [endless ->%Nat.eqb_eq].
      assert (latest o = None /\ last_step o = earliest o) as [? same] by (unfold last_step; now destruct (latest o)).
      rewrite same in *. apply (tail_correct r l x); trivial. now destruct r.
    - apply rule_for_correct in rule. rewrite <- same_discount in rule.
      assert (counts o = Sum /\ 0 <= Q2R (discount g) <= 1) as [sums ?] by (destruct r, rule; try easy; split; trivial; lra).
      intros who. rewrite sums. destruct r; try easy; succeeds passed; destruct who;
        (eapply counted_correct; try eassumption; intros; apply IH; lia).
  Qed.
End Layers.
