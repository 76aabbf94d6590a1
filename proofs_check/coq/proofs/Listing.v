(** The states that are listed are just those that the model reaches, and each has the step that the model gives it. *)

From SSG Require Export Layers.
Local Open Scope R_scope.

Lemma same_state_correct a b : same_state a b = true <-> a = b.
Proof.
  revert b. induction a as [|x a IH]; intros [|y b]; simpl; try easy. rewrite andb_true_iff, Z.eqb_eq, IH.
  split; [now intros [-> ->] | now intros [= -> ->]].
Qed.

Lemma within_ranges_correct s all : within_ranges s all = true <-> Forall2 (fun z range => in_range z range = true) s all.
Proof.
  split; [|induction 1 as [|? ? ? ? first]; simpl; now rewrite ?first].
  revert all. induction s; intros [|]; simpl; try easy. intros [? ?]%andb_prop. auto.
Qed.

Lemma evaluate_longer first rest e : forall q, evaluate first e = Ok q -> evaluate (first ++ rest) e = Ok q.
Proof.
  induction e as [| slot | | test IH yes ? no ? | f a IH b IH']; simpl; intros q' found; trivial; succeeds found.
  - rewrite nth_error_app1, E; trivial. apply nth_error_Some. congruence.
  - rewrite (IH _ eq_refl). destruct (is_zero _); auto.
  - now rewrite (IH _ eq_refl), (IH' _ eq_refl).
Qed.

Lemma ruled_out_correct first rest e : ruled_out first e = true -> forall q, evaluate (first ++ rest) e = Ok q -> is_zero q = true.
Proof.
  assert (plain : forall e known q, evaluate first e = Ok known -> evaluate (first ++ rest) e = Ok q -> known = q).
  { intros ? ? ? ?%(evaluate_longer _ rest) ?. congruence. }
  induction e as [| | | test IH yes IHyes no IHno |]; cbn [ruled_out]; destruct (evaluate first _) eqn:early; intros out q' found;
    try easy; try now rewrite <- (plain _ _ _ early found).
  apply andb_prop in out as [cases%orb_prop ?]. simpl in found. succeeds found.
  destruct (is_zero a) eqn:?; auto. destruct cases as [out | ?]; auto. specialize (IH out _ eq_refl). congruence.
Qed.

Lemma for_range_ok {n test u} : forall least, for_range n least test = Ok u ->
  forall z, (least <= z < least + Z.of_nat n)%Z -> exists u, test z = Ok u.
Proof.
  induction n as [|n IH]; cbn [for_range]; intros least all z ?; [lia|]. succeeds all.
  destruct (Z.eq_dec z least) as [-> | ?]; [eauto | apply (IH _ all); lia].
Qed.

Section Listing.
  Variables (m : model) (e : evidence).

  Definition is_listed (s : state) : Prop := (index e s < listed e)%nat /\ state_at e (index e s) = s.

  Lemma number_of_ok {s i} : number_of e s = Ok i -> is_listed s /\ i = index e s.
  Proof.
    unfold number_of. destruct (_ && _) eqn:found; [|easy]. intros [= <-].
    now apply andb_prop in found as [?%is_by_correct ?%same_state_correct].
  Qed.

  Lemma starts_in_correct i : starts_in m e i = true <-> is_initial m (state_at e i).
  Proof.
    unfold starts_in, is_initial. destruct (start m); [apply same_state_correct|].
    rewrite andb_true_iff, within_ranges_correct. destruct (is_met _ _) as [[]|]; simpl; intuition congruence.
  Qed.

  Lemma some_state_correct test : some_state e test = true <-> exists i, (i < listed e)%nat /\ test i = true.
  Proof.
    unfold some_state. induction (listed e) as [|n IH]; simpl; [split; [easy | intros (? & ? & _); lia]|].
    destruct (test n) eqn:?; simpl; [split; eauto|]. rewrite IH. split; intros (i & ? & ?); exists i; split; auto.
    destruct (Nat.eq_dec i n); [congruence | lia].
  Qed.

  Lemma lists_all_from_ok test rest ranges : Forall2 (fun z range => in_range z range = true) rest ranges ->
    forall first u, lists_all_from e test ranges first = Ok u -> is_met (first ++ rest) test = Ok true -> is_listed (first ++ rest).
  Proof.
    assert (kept : forall first rest, is_met (first ++ rest) test = Ok true -> ruled_out first test = false).
    { intros first more met. apply not_true_is_false. intros out. unfold is_met in met. succeeds met.
      now rewrite (ruled_out_correct _ _ _ out _ E) in met. }
    induction 1 as [|z [least most] more others range _ IH]; intros first u all met; cbn [lists_all_from] in all;
      rewrite (kept _ _ met) in all; succeeds all.
    - rewrite app_nil_r. eapply number_of_ok. eassumption.
    - apply andb_prop in range as [?%Z.leb_le ?%Z.leb_le]. destruct (for_range_ok _ all z) as [? next]; [lia|].
      specialize (IH _ _ next). rewrite <- app_assoc in IH. auto.
  Qed.

  Definition renumbering (a : alternative) := (made_by a, relabelled (index e) (leads_to a)).

  Lemma node_at_ok {i n} : node_at m e i = Ok n -> index e (state_at e i) = i /\
    exists here, step_in m (state_at e i) = Ok here /\ alternatives here <> [] /\
      n = Build_node (owner here) (is_deadlock here) (map renumbering (alternatives here)) /\
      forall a, In a (alternatives here) -> distribution (leads_to a) /\ forall p y, In (p, y) (leads_to a) -> is_listed y.
  Proof.
    intros found%in_state_ok. destruct (unless _ _) eqn:once; [apply unless_ok, Nat.eqb_eq in once | easy]. split; trivial.
    destruct (step_in _ _) as [here|]; [exists here | easy]. destruct (each _ _) as [all|] eqn:listed; [|easy].
    destruct (unless (negb _) _) eqn:some; [apply unless_ok in some | easy]. injection found as <-.
    assert (all = map renumbering (alternatives here)) as ->.
    { apply (each_is_map _ listed). intros x b own. succeeds own. injection own as <-. unfold renumbering. f_equal.
      apply (each_is_map _ E0). intros o j own. succeeds own. apply number_of_ok in E1 as [_ ->]. congruence. }
    split; trivial. split; [now destruct (alternatives here) | split; trivial]. intros x [b own]%(each_ok listed). succeeds own.
    split; [apply is_distribution_correct, (unless_ok E)|]. intros p y [j next]%(each_ok E0). succeeds next. apply (number_of_ok E1).
  Qed.

  Context {u} (checked : check_states m e (node_at m e) = Ok u).

  Lemma has_node {i} : (i < listed e)%nat -> exists n, node_at m e i = Ok n.
  Proof.
    intros inside. pose proof checked as all. unfold check_states in all. succeeds all.
    apply (for_each_ok E1) in inside. succeeds inside. eauto.
  Qed.

  Lemma numbers_are_listed {i} : (i < listed e)%nat -> exists s, is_listed s /\ i = index e s.
  Proof.
    intros inside. destruct (has_node inside) as [n [same _]%node_at_ok]. exists (state_at e i). unfold is_listed. now rewrite same.
  Qed.

  Lemma listed_step {s} : is_listed s -> exists here, step_in m s = Ok here /\ alternatives here <> [] /\
    node_at m e (index e s) = Ok (Build_node (owner here) (is_deadlock here) (map renumbering (alternatives here))) /\
    forall a, In a (alternatives here) -> distribution (leads_to a) /\ forall p y, In (p, y) (leads_to a) -> is_listed y.
  Proof.
    intros [[n found]%has_node same]. destruct (node_at_ok found) as (_ & here & ? & ? & -> & ?). rewrite same in *. eauto 6.
  Qed.

  Lemma some_initial : exists s, is_initial m s.
  Proof.
    pose proof checked as all. unfold check_states in all. succeeds all.
    apply some_state_correct in E0 as (i & _ & ?%starts_in_correct). eauto.
  Qed.

  Lemma reachable_is_listed {s} : reachable m s -> is_listed s.
  Proof.
    induction 1 as [s initial | s here a p next _ (own & ? & _ & _ & ahead)%listed_step].
    - pose proof checked as all. unfold check_states, is_initial in *. destruct (start m).
      + destruct (number_of _ _) eqn:found; [subst; apply (number_of_ok found) | easy].
      + succeeds all. destruct initial as [inside met]. apply (lists_all_from_ok _ _ _ inside [] _ E met).
    - assert (own = here) as -> by congruence. eapply ahead; eassumption.
  Qed.

  Lemma listed_is_reachable {s} : is_listed s -> reachable m s.
  Proof.
    assert (all : check_reached m e (node_at m e) = Ok u) by (pose proof checked as all; unfold check_states in all; now succeeds all).
    revert all. unfold check_reached. destruct (search _ _ _) as [tree|]; [intros all | easy].
    induction s as [s IH] using (Wf_nat.induction_ltof1 _ (fun s => snd (tree (index e s)))). intros [inside same].
    apply (for_each_ok all) in inside. unfold Wf_nat.ltof in IH. destruct (tree (index e s)) as [parent depth].
    apply in_state_ok, unless_ok, orb_prop in inside as [initial%starts_in_correct | [[known ?%is_by_correct]%andb_prop arc]%andb_prop].
    { apply initially. congruence. }
    apply is_by_correct, numbers_are_listed in known as (before & known & ->).
    destruct (listed_step known) as (here & ? & _ & node & ahead). rewrite node in arc.
    apply existsb_exists in arc as (j & (c & (a & <- & own)%in_map_iff & next)%in_flat_map & equal%Nat.eqb_eq).
    unfold renumbering, relabelled in next. cbn [snd] in next. rewrite map_map in next. apply in_map_iff in next as ([p y] & <- & next).
    destruct (proj2 (ahead a own) _ _ next) as [_ back]. simpl in equal. assert (y = s) as -> by congruence.
    eapply onwards; eauto.
  Qed.

  Lemma listed_part o stay goal : closed_part (arena_of m o stay goal) is_listed.
  Proof.
    split; cbn [arena_of offers].
    - exists (map (state_at e) (seq 0 (listed e))). intros s [? <-]. apply in_map, in_seq. lia.
    - intros s (here & -> & ? & _)%listed_step ?%map_eq_nil. auto.
    - intros s c (here & -> & _ & _ & ahead)%listed_step (a & <- & own)%in_map_iff. apply (ahead a own).
  Qed.
End Listing.
