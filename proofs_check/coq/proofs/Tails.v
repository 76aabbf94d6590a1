(** Where steps are no longer counted, claims that meet Conditions.v are secured by their moves. *)

From SSG Require Export Securing.
Local Open Scope R_scope.

Lemma any_outcome_correct {X} test (c : list (Q * X)) : any_outcome test c = true <-> exists p y, In (p, y) c /\ test y = true.
Proof. unfold any_outcome. rewrite existsb_exists. split; [intros [[p y] ?] | intros (p & y & ?); exists (p, y)]; eauto. Qed.

Lemma each_outcome_correct {X} test (c : list (Q * X)) : each_outcome test c = true <-> forall p y, In (p, y) c -> test y = true.
Proof. unfold each_outcome. rewrite forallb_forall. split; [intros all p y; apply (all (p, y)) | intros all [p y]; apply all]. Qed.

Lemma rule_for_correct m d r : rule_for m d = Some r ->
  match r with
  | Total => m = Sum /\ Q2R d = 1 | To_the_end => m = Sum_to_the_end /\ Q2R d = 1
  | Discounted => m = Sum /\ 0 <= Q2R d < 1 | Long_run => m = Average /\ Q2R d = 1
  end.
Proof.
  unfold rule_for. destruct (Qeq_bool d 1) eqn:one.
  - apply Qeq_bool_eq, Qeq_eqR in one. rewrite Q2R_one in one. intros [= <-]. now destruct m.
  - destruct m; try easy. destruct (_ && _) eqn:range; intros [= <-].
    now rewrite andb_true_iff, le_correct, less_correct, Q2R_zero, Q2R_one in range.
Qed.

(** Finitely many states, whose offers are distributions over those states. *)
Record closed_part {X} (g : arena X) (P : X -> Prop) : Prop := {
  is_finite : exists l, forall x, P x -> In x l;
  is_live : forall x, P x -> offers g x <> [];
  is_closed : forall x c, P x -> In c (offers g x) -> distribution (snd c) /\ forall p y, In (p, y) (snd c) -> P y }.

Section Tails.
  Context {X} (g : arena X) (P : X -> Prop) (part : closed_part g P) (t : nat) (is_claimed : X -> bool) (claims : X -> claim).
  Hypothesis stays : forall later x, (t <= later)%nat -> ending g later x = ending g t x.

  Definition meets (r : rule) (who : player) : Prop := forall x, P x -> is_claimed x = true ->
    in_bounds r (claims x) who = true /\
    match ending g t x with
    | Some payoff => keeps_at_the_end r (claims x) who payoff
    | None => keeps_in_play r (discount g) is_claimed claims (claims x) who (mover g x) (offers g x)
    end = true.

  Let moves x := its_move (claims x).
  Let rank x := its_rank (claims x).
  Let v who x := Q2R (finite_part (bound_for who (claims x))).

  (** MIN has nothing to keep to where the upper bound is infinite. *)
  Let inside who x := P x /\ is_claimed x = true /\ (who = MIN -> is_some (high (claims x)) = true).
  Notation open who := (open g t who moves (inside who)).

  Section Side.
    Context {r who} (met : meets r who).

    Lemma open_keeps {x c} : open who x c -> offer_keeps r (discount g) is_claimed claims (claims x) who c = true.
    Proof.
      intros ((own & claimed & _) & going & member & played). destruct (met x own claimed) as [_ kept]. rewrite going in kept.
      unfold keeps_in_play in kept. destruct (is _ _) eqn:hers; [rewrite played; [|apply is_correct]; assumption|].
      rewrite forallb_forall in kept. auto.
    Qed.

    Lemma is_confined : confined g t who moves (inside who).
    Proof.
      split; trivial.
      - destruct (is_finite _ _ part) as [l listed]. exists l. intros x [? _]. auto.
      - intros x [? _]. now apply (is_live _ _ part).
      - intros x c ([? _] & _ & ? & _). now apply (is_closed _ _ part x).
      - intros x [reward c] p y own next. pose proof (open_keeps own) as [all kept]%andb_prop.
        destruct own as ((own & _ & finite) & _ & member & _). rewrite each_outcome_correct in all.
        pose proof (proj2 (is_closed _ _ part x _ own member) _ _ next) as there. repeat split; eauto. intros ->.
        destruct (met y there (all _ _ next)) as [range _]. specialize (finite eq_refl). cbn [bound_for] in kept.
        destruct (high (claims x)), r; try easy; rewrite !andb_true_iff, each_outcome_correct in kept; eapply kept, next.
    Qed.

    Lemma at_the_end {x payoff} : inside who x -> ending g t x = Some payoff ->
      r <> Long_run /\ is_some (bound_for who (claims x)) = true /\ sign who * v who x <= sign who * Q2R payoff.
    Proof.
      intros (own & claimed & finite) over. destruct (met x own claimed) as [_ kept]. rewrite over in kept.
      unfold keeps_at_the_end, v in *. destruct (bound_for who (claims x)) eqn:bound.
      - destruct r; try easy; now apply upheld_correct in kept.
      - destruct who; [now destruct r | simpl in bound; rewrite bound in finite; now specialize (finite eq_refl)].
    Qed.

    Lemma is_in_bounds {x} : inside who x -> in_bounds r (claims x) who = true.
    Proof. intros (own & claimed & _). now apply met. Qed.

    Lemma not_negative : r = Total \/ r = To_the_end -> forall x, inside who x -> 0 <= v who x.
    Proof. intros which x range%is_in_bounds. rewrite <- Q2R_zero. apply le_correct. now destruct which; subst r. Qed.
  End Side.

  Lemma worth_it who b reward c :
    upheld who b (reward + discount g * average (fun y => finite_part (bound_for who (claims y))) c) = true ->
    sign who * Q2R b <= sign who * (Q2R reward + Q2R (discount g) * mean (v who) c).
  Proof. intros kept%upheld_correct. now rewrite Q2R_plus, Q2R_mult, average_correct in kept. Qed.

  Lemma falls x reward c :
    any_outcome (fun y => its_rank (claims y) <? its_rank (claims x))%Z c = true -> descends rank x (reward, c).
  Proof. intros (p & y & ? & ?%Z.ltb_lt)%any_outcome_correct. now exists p, y. Qed.

  Section Start.
    Variables (max min : policy X) (start : X).

    Lemma discounted_side who : meets Discounted who -> 0 <= Q2R (discount g) < 1 ->
      inside who start -> keeps who moves max min start -> ensures g Sum who max min t start (v who start).
    Proof.
      intros met ? ? ?. apply (discounted (is_confined met)); trivial. split.
      - intros x payoff own over. apply (at_the_end met own over).
      - intros x [reward c] [_ kept]%(open_keeps met)%andb_prop. now apply worth_it.
    Qed.

    Hypothesis undiscounted : Q2R (discount g) = 1.

    Lemma long_run_side who : meets Long_run who ->
      inside who start -> keeps who moves max min start -> ensures g Average who max min t start (v who start).
    Proof.
      intros met ? ?. apply (long_run (is_confined met)) with (bias := fun x => Q2R (its_bias (claims x))); trivial.
      - destruct who; simpl; lra.
      - intros x own. destruct (ending g t x) eqn:over; [now destruct (at_the_end met own over) | easy].
      - intros x [reward c] [_ [rises%upheld_correct cases%orb_prop]%andb_prop]%(open_keeps met)%andb_prop.
        rewrite average_correct in rises. split; [assumption|].
        destruct cases as [(p & y & ? & differs%negb_true_iff%Qeq_bool_neq)%any_outcome_correct | kept%upheld_correct].
        + left. exists p, y. split; [assumption|]. now intros ?%eqR_Qeq.
        + right. now rewrite !Q2R_plus, average_correct in kept.
    Qed.

    Section Totals.
      Context {r m} (which : r = Total /\ m = Sum \/ r = To_the_end /\ m = Sum_to_the_end).

      Lemma upper_side : meets r MIN ->
        inside MIN start -> keeps MIN moves max min start -> ensures g m MIN max min t start (v MIN start).
      Proof.
        intros met ? ?.
        assert (steps : forall x c, open MIN x c ->
          -1 * v MIN x <= -1 * (Q2R (fst c) + Q2R (discount g) * mean (v MIN) (snd c)) /\ (r = To_the_end -> descends rank x c)).
        { intros x [reward c] own. pose proof (open_keeps met own) as [_ kept]%andb_prop.
          destruct own as ((_ & _ & finite) & _). specialize (finite eq_refl). unfold v at 1.
          change (high (claims x)) with (bound_for MIN (claims x)) in finite. destruct (bound_for MIN (claims x)); [|easy].
          destruct which as [[-> _] | [-> _]]; apply andb_prop in kept as [[_ ?%worth_it]%andb_prop ?]; split; auto using falls; easy. }
        assert (attains (fun k => -1 * earned g max min t k start) (-1 * v MIN start)).
        { apply (total_at_most (is_confined met)); trivial; [apply (not_negative met); tauto|].
          split; [intros x payoff own over; apply (at_the_end met own over) | apply steps]. }
        destruct which as [[_ ->] | [? ->]]; [assumption | split; [|assumption]].
        apply (ranks_end_play (is_confined met)) with (rank := rank); trivial. intros. now apply steps.
      Qed.

      Lemma lower_side b : meets r MAX -> inside MAX start -> keeps MAX moves max min start ->
        (is_some (low (claims start)) = true -> b = v MAX start) -> ensures g m MAX max min t start b.
      Proof.
        intros met member ? asked. pose proof (is_confined met) as within.
        assert (positive : forall x, inside MAX x -> 0 <= v MAX x) by (apply (not_negative met); tauto).
        destruct (as_finite within (fun x => negb (is_some (low (claims x)))) (v MAX) (fun x => its_level (claims x)) b)
          as (u & stands & large). specialize (large positive).
        assert (above : forall x, inside MAX x -> v MAX x <= u x) by (intros x ?%stands; destruct (negb _); lra).
        assert (steps : forall x c, open MAX x c -> 0 <= Q2R (fst c) /\ u x <= Q2R (fst c) + mean u (snd c) /\
          (r = Total -> u x = 0 \/ descends rank x c \/ 0 < Q2R (fst c) \/ u x < Q2R (fst c) + mean u (snd c))).
        { intros x [reward c] own. pose proof (open_keeps met own) as [_ kept]%andb_prop. destruct (large _ _ own) as [leaps level].
          assert (mean (v MAX) c <= mean u c).
          { apply mean_le; [apply (fair within own)|]. intros p y next. apply above, (closed within own next). }
          specialize (stands x (proj1 own)). unfold v at 1 2 in stands. cbn [fst snd bound_for] in *.
          assert (advance : less 0 reward = true -> 0 < Q2R reward) by now rewrite less_correct, Q2R_zero.
          pose proof (falls x reward c) as descent.
          destruct (low (claims x)) as [q|]; cbn [negb is_some finite_part] in *.
          - assert (zero : Qeq_bool q 0 = true -> u x = 0) by (intros ?%Qeq_bool_eq%Qeq_eqR; rewrite Q2R_zero in *; lra).
            assert (cases : Qle_bool 0 reward = true /\
              (any_outcome (fun y => negb (is_some (low (claims y)))) c = true \/
               upheld MAX q (reward + discount g * average (fun y => finite_part (bound_for MAX (claims y))) c) = true) /\
              (r = Total -> u x = 0 \/ descends rank x (reward, c) \/ 0 < Q2R reward)).
            { destruct which as [[-> _] | [-> _]]; rewrite !andb_true_iff, !orb_true_iff in kept; intuition discriminate. }
            destruct cases as (earns%le_correct & [(p & y & ? & ?)%any_outcome_correct | worth%worth_it] & ?); rewrite Q2R_zero in earns.
            + assert (u x < mean u c) by (apply leaps; now exists p, y). repeat split; (lra || tauto).
            + rewrite undiscounted in worth. simpl in worth. repeat split; (lra || tauto).
          - assert (cases : Qle_bool 0 reward = true /\
              (any_outcome (fun y => negb (is_some (low (claims y))) && (its_level (claims y) <? its_level (claims x))%Z) c = true \/
               each_outcome (fun y => negb (is_some (low (claims y))) && (its_level (claims y) <=? its_level (claims x))%Z) c = true /\
               (r = Total -> descends rank x (reward, c) \/ 0 < Q2R reward))).
            { destruct which as [[-> _] | [-> _]]; rewrite andb_true_iff, orb_true_iff, andb_true_iff, !orb_true_iff in kept;
                intuition discriminate. }
            destruct cases as (earns%le_correct & [(p & y & ? & [? ?%Z.ltb_lt]%andb_prop)%any_outcome_correct | [all ?]]);
              rewrite Q2R_zero in earns.
            + assert (u x < mean u c) by (apply leaps; now exists p, y). repeat split; lra.
            + rewrite each_outcome_correct in all.
              assert (u x <= mean u c) by (apply level; trivial; now intros p y [? ?%Z.leb_le]%all%andb_prop).
              repeat split; (lra || tauto). }
        assert (kept : upholds (g := g) (t := t) (who := MAX) (moves := moves) (inside := inside MAX) 1 u).
        { split; [|intros x c (_ & ? & _)%steps; rewrite undiscounted; lra]. intros x payoff own over.
          destruct (at_the_end met own over) as (_ & finite & ?). specialize (stands x own). simpl in finite.
          rewrite finite in stands. simpl in *. lra. }
        assert (b <= u start) by (specialize (stands _ member); destruct (is_some _); simpl in stands; [rewrite asked|]; trivial; lra).
        destruct which as [[? ->] | [_ ->]]; [|intros ends]; apply attains_so with (fun k => 1 * earned g max min t k start) (1 * u start);
          try (intros; simpl; lra).
        - apply (total_at_least within) with (rank := rank); trivial; try (intros; now apply (steps x c)).
          intros x own. specialize (positive x own). specialize (above x own). lra.
        - now apply (ended_at_least within).
      Qed.
    End Totals.
  End Start.

  Theorem tail_is_secured m r who x : rule_for m (discount g) = Some r -> meets r who -> P x -> is_claimed x = true ->
    secures g m who t x (bound_for who (claims x)).
  Proof.
    intros rule%rule_for_correct met own claimed. exists (keeping moves x). intros max min kept.
    destruct (met x own claimed) as [range _].
    assert (member : who = MAX \/ is_some (bound_for who (claims x)) = true -> inside who x).
    { intros which. repeat split; trivial. intros ->. now destruct which. }
    destruct (bound_for who (claims x)) as [b|] eqn:bound.
    - replace (Q2R b) with (v who x) by (unfold v; now rewrite bound). specialize (member (or_intror eq_refl)).
      destruct r, rule as [-> ?]; [| |now apply discounted_side | now apply long_run_side]; destruct who;
        first [eapply lower_side | eapply upper_side]; try eassumption; auto.
    - unfold in_bounds in range. rewrite bound in range. destruct who; [|easy]. intros b. simpl in bound.
      destruct r, rule as [-> ?]; try easy; eapply lower_side; try eassumption; auto; now rewrite bound.
  Qed.
End Tails.
