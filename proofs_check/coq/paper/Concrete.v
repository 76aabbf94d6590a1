(** Switch sets of concrete games, by computation. Values are guessed, and the checker proves them. *)

From SSG Require Export Soundness Termination.

Definition arc (y : nat) : choice := [(1%Q, y)].
Definition game_of (l : list vertex) : game := {| size := length l; table x := nth x l (Sink 0) |}.
Definition playing (l : list nat) : strategy := fun x => nth x l O.

Section Concrete.
  Variables (g : game) (σ : strategy).

  (** Right for games without MIN whose arcs lead to higher numbers. *)
  Fixpoint guess (steps x : nat) : Q :=
    match steps, vertex_at g x with
    | S steps, Play _ choices => average (guess steps) (pick (σ x) choices)
    | _, Sink payoff => payoff
    | _, _ => 0%Q
    end.

  Definition guessed (x : nat) : entry :=
    {| lower := guess (size g) x; upper := guess (size g) x; move := 0; rank := - Z.of_nat x |}.
  Definition known (x : nat) : Q := lower (entry_at g guessed x).

  Definition improving : list (nat * nat) :=
    filter (fun '(x, move) => match vertex_at g x with
                              | Play MAX choices => negb (Qle_bool (average known (pick move choices)) (known x))
                              | _ => false
                              end)
           (flat_map (fun x => map (pair x) (seq 0 (moves g x))) (seq 0 (size g))).

  Hypotheses (wf : well_formed g) (accepted : flawed_vertex (under MAX σ g) guessed = None).

  Lemma v_known x : v g σ x = Q2R (known x).
  Proof.
    unfold known, entry_at, v. destruct (lt_dec x (size g)); [now apply exact_where_the_sides_meet|].
    rewrite value_beyond; auto using under_well_formed, Q2R_zero.
  Qed.

  Lemma improves_known x move : improves g σ x move <-> In (x, move) improving.
  Proof.
    assert (gains : v g σ x < worth g (v g σ) x move <->
                    match vertex_at g x with
                    | Play MAX choices => negb (Qle_bool (average known (pick move choices)) (known x))
                    | _ => false
                    end = true).
    { pose proof (v_step wf σ x) as own. unfold worth in *.
      destruct (vertex_at g x) as [|[] choices] eqn:at_x; try (split; [lra | easy]). clear own.
      rewrite negb_true_iff, <- not_true_iff_false, le_correct, average_correct, <- v_known.
      replace (mean (fun y => Q2R (known y)) _) with (mean (v g σ) (pick move choices)); [split; lra|].
      induction (pick move choices) as [|[p y] c IH]; simpl; now rewrite ?IH, ?v_known. }
    unfold improves, improving. rewrite filter_In, <- gains, in_flat_map. split; intros [listed ?]; split; trivial.
    - exists x. split; [|apply in_map, in_seq; lia]. apply in_seq. split; [lia|]. apply NNPP. intros at_x%beyond.
      rewrite at_x in gains. now apply gains in H.
    - destruct listed as (? & _ & (? & [= -> ->] & ?%in_seq)%in_map_iff). lia.
  Qed.
End Concrete.

Definition gains_are (g : game) (σ : strategy) (l : list (nat * nat)) : Prop :=
  forall x move, improves g σ x move <-> In (x, move) l.

Lemma optimal_by {g σ l} (T : set) : well_formed g -> gains_are g σ l -> legal g σ ->
  Forall (fun gain => T (fst gain)) l -> optimal_in g T σ.
Proof.
  intros wf gains ? each. apply optimal_in_iff; trivial. intros x [move listed%gains].
  exact (proj1 (Forall_forall _ _) each _ listed).
Qed.

Lemma total_switch_by {g σ l} ρ : gains_are g σ l -> l <> [] ->
  Forall (fun gain => ρ (fst gain) = snd gain) l -> (forall x, ρ x = σ x \/ In (x, ρ x) l) ->
  total_switch g nowhere σ ρ.
Proof.
  intros gains some each others. rewrite Forall_forall in each. split; [|intros x; split].
  - destruct l as [|[x move] l]; [easy|]. exists x. split; [exists move; apply gains; now left | easy].
  - intros outside. destruct (others x) as [? | ?%gains]; [easy|]. destruct outside. split; [now exists (ρ x) | easy].
  - intros [[move listed] _].
    assert (plays : forall move, improves g σ x move -> ρ x = move) by now intros ? ?%gains%each.
    split; [now rewrite (plays _ listed) | intros ? <-%plays; lra].
Qed.

Lemma switched_by {g F σ ρ} : well_formed g -> total_switch g F σ ρ -> legal g σ ->
  forall x, switch_set_in g F σ x <-> ρ x <> σ x.
Proof. intros wf total is_legal. apply (total_switch_spec wf F σ ρ is_legal total). Qed.
