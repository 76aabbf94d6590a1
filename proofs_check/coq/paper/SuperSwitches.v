(** Statements 18 and 19. *)

From SSG Require Export Termination.

Section SuperSwitches.
  Context {g : game} (wf : well_formed g).

  Lemma optimum_above T σ ρ : legal g σ -> optimum g T σ ρ -> at_most g σ ρ.
  Proof. intros ? (_ & same & is_optimal). apply is_optimal; [assumption|]. intros x ?. symmetry. auto. Qed.

  Lemma optimum_from F σ ρ result : agree F σ ρ -> optimum g F ρ result -> optimum g F σ result.
  Proof. intros same (? & kept & ?). repeat split; trivial. intros x ?. rewrite same; auto. Qed.

  Theorem statement_18 σ T ρ : legal g σ -> super_switch g σ T ρ -> below g σ ρ.
  Proof.
    intros ? (between & ? & _ & ?). apply (below_at_most _ between); [now apply statement_12|].
    eauto using optimum_above, switch_legal.
  Qed.

  Variables (σ : strategy) (T : set).
  Hypotheses (legal_σ : legal g σ) (covered : subset (switch_set g σ) T).

  (** The paper's D_{σ,ρ}. *)
  Definition changed (ρ : strategy) : set := fun x => T x /\ ρ x <> σ x.

  (** Some change is not regretted. Otherwise undoing them all would improve on ρ,
      and yet agree with σ on S_σ. This is where S_σ ⊆ T is needed. *)
  Lemma some_change_stands ρ : super_switch g σ T ρ -> exists x, changed ρ x /\ ~ improves g ρ x (σ x).
  Proof.
    intros super. pose proof (statement_18 _ _ _ legal_σ super) as better.
    destruct super as (_ & _ & _ & legal_ρ & _). apply NNPP. intros none.
    apply (below_not_above _ _ better), (at_most_trans _ (mixed T σ ρ)).
    - apply (switching_never_loses wf). intros x. unfold mixed. destruct (decide _); [|auto].
      destruct (Nat.eq_dec (σ x) (ρ x)); [auto|]. right. apply NNPP. intros ?. apply none.
      exists x. unfold changed. auto.
    - apply (statement_15 wf); [assumption | now apply mixed_legal |].
      intros x ?%covered. unfold mixed. now destruct (decide _).
  Qed.

  (** Undoing such a change, and solving the rest again, gains nothing. *)
  Lemma undoing ρ x y : super_switch g σ T ρ -> ~ improves g ρ x (σ x) -> changed ρ y -> y <> x ->
    exists lesser, super_switch g σ T lesser /\ at_most g lesser ρ /\
                   forall z, T z -> lesser z = if Nat.eq_dec z x then σ z else ρ z.
  Proof.
    intros (between & [_ switches] & untouched & legal_ρ & same & is_optimal) stands [? differs] other.
    set (fewer := fun z => if Nat.eq_dec z x then σ z else between z).
    assert (switch g σ fewer).
    { split; [exists y | intros z]; unfold fewer; destruct (Nat.eq_dec _ x); auto. now rewrite same. }
    destruct (optimum_exists wf T fewer) as [lesser solved]; [eauto using switch_legal|].
    assert (plays : forall z, T z -> lesser z = if Nat.eq_dec z x then σ z else ρ z).
    { intros z ?. rewrite <- same by assumption. symmetry. now apply solved. }
    exists lesser. split; [|split; [|assumption]].
    - exists fewer. split; [assumption | split; [|assumption]].
      intros z ?. unfold fewer. destruct (Nat.eq_dec z x); auto.
    - apply (no_improving_move wf); [apply solved|]. intros z gains.
      apply (optimal_in_iff wf) in is_optimal; [|assumption].
      pose proof (improves_differs wf _ _ _ gains). rewrite plays in * by (apply is_optimal; eexists; eassumption).
      destruct (Nat.eq_dec z x); congruence.
  Qed.

  (** Statement 19, given S_σ ⊆ T. The super-switches that it finds differ on T, from ρ and each other. *)
  Theorem statement_19 ρ D : super_switch g σ T ρ -> NoDup D -> (forall x, In x D <-> changed ρ x) ->
    exists passed,
      length passed = (length D - 1)%nat /\
      ForallOrdPairs (fun a b => ~ agree T a b) (ρ :: passed) /\
      forall π, In π passed ->
        super_switch g σ T π /\ below g σ π /\ at_most g π ρ /\ forall x, changed π x -> changed ρ x.
  Proof.
    remember (length D) as n eqn:size_D. revert ρ D size_D.
    induction n as [|[|n] IH]; intros ρ D size_D super distinct lists;
      try solve [exists []; split; [reflexivity | split; [repeat constructor | easy]]].
    destruct (some_change_stands ρ super) as (x & changes & stands).
    destruct (in_split x D) as (left & right & ->); [now apply lists|].
    apply NoDup_remove in distinct as [distinct removed].
    assert (shorter : S n = length (left ++ right)) by (rewrite app_length in *; simpl in *; lia).
    assert (rest : forall z, In z (left ++ right) <-> changed ρ z /\ z <> x).
    { intros z. rewrite <- lists, !in_app_iff in *. simpl. intuition (subst; tauto). }
    destruct (proj1 (rest (nth 0 (left ++ right) O))) as [another other]; [apply nth_In; lia|].
    destruct (undoing ρ x _ super stands another other) as (lesser & super' & capped & plays).
    assert (changes' : forall z, changed lesser z <-> changed ρ z /\ z <> x).
    { intros z. specialize (plays z). unfold changed. destruct (Nat.eq_dec z x); intuition congruence. }
    destruct (IH lesser _ shorter super' distinct) as (passed & counted & apart & each).
    { intros z. now rewrite rest, changes'. }
    assert (all : forall π, In π (lesser :: passed) ->
              super_switch g σ T π /\ at_most g π ρ /\ forall z, changed π z -> changed ρ z /\ z <> x).
    { intros π [<- | (? & _ & ? & ?)%each]; (split; [assumption|]);
        (split; [eauto using at_most_trans | intros; apply changes'; auto]). }
    exists (lesser :: passed). split; [simpl; lia | split].
    - constructor; [|assumption]. apply Forall_forall. intros π (_ & _ & part)%all same.
      apply (part x); [|reflexivity]. destruct changes. split; [|rewrite <- same]; assumption.
    - intros π (? & ? & part)%all. repeat (split; [solve [eauto using statement_18]|]). apply part.
  Qed.
End SuperSwitches.
