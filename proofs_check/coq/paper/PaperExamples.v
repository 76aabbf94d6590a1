(** The hypotheses of each theorem can be met, and Theorem 19 is false as printed.
    The theorems on values ask only for a well-formed game. *)

From Coq Require Import FunctionalExtensionality.
From SSG Require Import Concrete FixedSet RecursivePair.
Local Open Scope nat_scope.

Ltac each_vertex x := do 7 try destruct x as [|x].

(** * The checker *)

(** MAX may stay, or toss a coin. Any value from 1/2 to 1 solves the equations, and staying is greedy. *)
Definition loop := game_of [Play MAX [arc 0; arc 1]; Play MIN [[((1#2)%Q, 2); ((1#2)%Q, 3)]]; Sink 0; Sink 1].

Definition claiming (first : Q) (played : Z) (x : nat) : entry :=
  let r := nth x [first; 1#2; 0; 1]%Q 0%Q in
  {| lower := r; upper := r; move := if x then played else 0; rank := - Z.of_nat x |}.

Example the_checker_tells_them_apart :
  flawed_vertex loop (claiming (1#2) 1) = None /\
  flawed_vertex loop (claiming (1#2) 0) = Some 0 /\ flawed_vertex loop (claiming 1 0) = Some 0.
Proof. now vm_compute. Qed.

(** * The game theorem-19

    Vertices 0 and 1 choose between vertex 2 and a sink of 1/2. Vertex 2 chooses between 0 and 1. *)

Definition six :=
  game_of [Play MAX [arc 2; arc 4]; Play MAX [arc 2; arc 4]; Play MAX [arc 3; arc 5]; Sink 0; Sink (1#2); Sink 1].

Notation first := (playing [0; 0; 0]).
Notation flipped := (playing [1; 1; 1]).
Notation best_play := (playing [0; 0; 1]).

Lemma six_well_formed : well_formed six.
Proof. now apply (checker_is_sound six (fun _ => {| lower := 0; upper := 1; move := 0; rank := 0 |})). Qed.

Lemma six_legal a b c : a < 2 -> b < 2 -> c < 2 -> legal six (playing [a; b; c]).
Proof. intros ? ? ? x. each_vertex x; cbn; lia. Qed.

Lemma six_gains a b c : a < 2 -> b < 2 -> c < 2 ->
  gains_are six (playing [a; b; c]) (improving six (playing [a; b; c])).
Proof.
  intros ? ? ? x move. apply improves_known; [apply six_well_formed|].
  destruct a as [|[|]], b as [|[|]], c as [|[|]]; (lia || reflexivity).
Qed.

#[local] Hint Resolve six_well_formed six_legal six_gains : core.

Ltac gains a b c := pose proof (six_gains a b c ltac:(lia) ltac:(lia) ltac:(lia)) as gains;
  let l := eval vm_compute in (improving six (playing [a; b; c])) in
  change (gains_are six (playing [a; b; c]) l) in gains.

Ltac total a b c := gains a b c; apply (total_switch_by _ ltac:(eassumption));
  [easy | repeat constructor | let x := fresh in intros x; each_vertex x; simpl; auto].

Ltac is_optimal a b c := gains a b c; eapply optimal_by;
  [auto | eassumption | auto | repeat apply Forall_cons; try apply Forall_nil; unfold with_pair; simpl; auto].

Example six_is_binary : well_formed six /\ of_degree six 2.
Proof. split; [auto | intros x; each_vertex x; cbn; lia]. Qed.

Lemma first_to_flipped : total_switch six nowhere first flipped.
Proof. total 0 0 0. Qed.

Lemma flipped_to_best : total_switch six nowhere flipped best_play.
Proof. total 1 1 1. Qed.

Example meets_12 : switch six first flipped.
Proof. apply (total_switch_spec six_well_formed nowhere); auto using first_to_flipped. Qed.

Example meets_7_13_and_15 :
  legal six best_play /\ optimal six best_play /\ legal six first /\ inhabited (switch_set six first).
Proof.
  repeat split; auto; [is_optimal 0 0 1|]. destruct first_to_flipped as [[x [? _]] _]. now exists x.
Qed.

Example meets_7 : exists τ, best_response six best_play τ /\ optimal_for_min six τ.
Proof.
  destruct (statement_5 six_well_formed best_play) as (τ & best & _), meets_7_13_and_15 as (is_legal & is_optimal & _).
  exists τ. split; [assumption|]. now apply (statement_7 six_well_formed best_play τ), optimal_iff_locally.
Qed.

Lemma first_switches x : switch_set_in six nowhere first x <-> x < 3.
Proof. rewrite (switched_by six_well_formed first_to_flipped) by auto. each_vertex x; cbn; lia. Qed.

Lemma flipped_switches x : switch_set_in six nowhere flipped x <-> x < 2.
Proof. rewrite (switched_by six_well_formed flipped_to_best) by auto. each_vertex x; cbn; lia. Qed.

Example meets_16 :
  legal six flipped /\ legal six first /\ inhabited (switch_set_in six nowhere flipped) /\
  proper_subset (switch_set_in six nowhere flipped) (switch_set_in six nowhere first).
Proof.
  do 2 (split; [auto|]). split; [exists 0 | split; [intros x | exists 2]];
    rewrite ?first_switches, flipped_switches; lia.
Qed.

(** Vertex 1 has two moves of equal worth. *)
Definition tied := game_of [Play MAX [arc 2; arc 4]; Play MAX [arc 2; arc 3]; Sink 0; Sink 0; Sink 1].

Example meets_17 : well_formed tied /\ of_degree tied 2 /\
  forall b, b < 2 ->
    legal tied (playing [0; b]) /\ forall x, switch_set_in tied nowhere (playing [0; b]) x <-> x = 0.
Proof.
  assert (wf : well_formed tied)
    by now apply (checker_is_sound tied (fun _ => {| lower := 0; upper := 1; move := 0; rank := 0 |})).
  split; [assumption | split; [|intros b ?; split]]; intros x; try (each_vertex x; cbn; lia).
  assert (gains : gains_are tied (playing [0; b]) [(0, 1)]).
  { intros y move. destruct b as [|[|]]; [| |lia]; now apply improves_known. }
  split; [now intros [[move [[=] | []]%gains] _] | intros ->]. split; [exists 1; apply gains; now left | easy].
Qed.

Example meets_18_and_19 : let T := fun x => x < 3 in
  subset (switch_set six first) T /\ super_switch six first T flipped /\
  forall x, In x [0; 1; 2] <-> changed first T flipped x.
Proof.
  split; [intros x ?; now apply first_switches | split].
  - exists flipped. split; [apply meets_12 | split; [intros x; each_vertex x; cbn; lia|]].
    repeat split; auto. is_optimal 1 1 1.
  - intros x. unfold changed. each_vertex x; cbn; lia.
Qed.

(** Three recursive calls, which is the bound. The second returns a singleton switch set. *)
Example meets_20_and_21 :
  pair_loop six nowhere 0 2 first [playing [0; 1; 0]; playing [1; 0; 1]; best_play] best_play (1 + (1 + 1)).
Proof.
  assert (solves : forall σ ρ, legal six ρ -> σ 0 = ρ 0 -> σ 2 = ρ 2 ->
            optimal_in six (with_pair nowhere 0 2) ρ -> recursive_pair six (with_pair nowhere 0 2) σ ρ 1).
  { intros. apply tests_all; [|repeat split; trivial; now intros x [[] | [-> | ->]]].
    assert (is_y : forall x, free six (with_pair nowhere 0 2) x -> x = 1).
    { intros x. unfold free, with_pair. each_vertex x; cbn; intuition lia. }
    apply Nat.nlt_ge. intros (x & y & ?%is_y & ?%is_y & ?)%two_free. lia. }
  apply pair_goes_on with (switched := flipped); [apply solves; auto; is_optimal 0 1 0 | total 0 1 0 |].
  apply pair_goes_on with (switched := best_play); [apply solves; auto; is_optimal 1 0 1 | total 1 0 1 |].
  apply pair_ends; [apply solves; auto|]; is_optimal 0 0 1.
Qed.

Example meets_21_for_a_whole_run : recursive_pair six nowhere first best_play (1 + (1 + (1 + 1))).
Proof.
  eapply fixes_pair with (x := 0) (y := 2) (start := first); try apply meets_20_and_21; auto; try easy; (split; [cbn; lia | easy]).
Qed.

Example meets_22_to_25 :
  reaches six nowhere first flipped /\ iteration six nowhere first flipped best_play /\
  fixed_set six nowhere first best_play 3.
Proof.
  assert (done : forall F, ~ inhabited (switch_set_in six F best_play)).
  { intros F. apply optimal_in_iff_empty; auto. is_optimal 0 0 1. }
  assert (call : forall F, fixed_set six F best_play best_play 1) by (intros; now apply starts_optimal; auto).
  pose proof first_to_flipped. pose proof flipped_to_best.
  split; [auto using first_test | split; [now exists best_play, 1|]].
  apply (enters_loop six nowhere first first flipped best_play (1 + 0)); auto; [easy|].
  eauto using loop_goes_on, loop_ends.
Qed.

(** * Theorem 19 as printed, where T need only meet S_σ *)

Definition printed_19 : Prop := forall g σ (T : set) ρ D,
  well_formed g -> legal g σ -> (exists x, T x /\ switch_set g σ x) -> super_switch g σ T ρ ->
  NoDup D -> (forall x, In x D <-> changed σ T ρ x) ->
  exists passed, NoDup passed /\ length D - 1 <= length passed /\
    forall π, In π passed -> π <> ρ /\ super_switch g σ T π /\ below g σ π /\ at_most g π ρ.

Lemma six_strategies π : legal six π -> exists a b c, a < 2 /\ b < 2 /\ c < 2 /\ π = playing [a; b; c].
Proof.
  intros is_legal. exists (π 0), (π 1), (π 2). repeat (split; [apply is_legal|]).
  extensionality x. specialize (is_legal x). each_vertex x; cbn in *; lia.
Qed.

Theorem printed_19_is_false : ~ printed_19.
Proof.
  intros printed.
  destruct (printed six first (fun x => x < 2) flipped [0; 1]) as ([|π ?] & _ & enough & each); auto.
  - exists 0. split; [lia | apply first_switches; lia].
  - exists (playing [1; 1; 0]). split; [|split; [intros x; each_vertex x; cbn; lia|]].
    + gains 0 0 0. split; [now exists 0|]. intros x. each_vertex x; auto; right; apply gains; simpl; auto.
    + split; [auto | split; [intros x; each_vertex x; cbn; lia | is_optimal 1 1 1]].
  - repeat constructor; simpl; lia.
  - intros x. unfold changed. each_vertex x; cbn; lia.
  - simpl in enough. lia.
  - destruct (each π) as (other & (_ & _ & _ & is_legal & _ & covered) & _ & capped); [now left|].
    apply optimal_in_iff in covered; auto.
    apply six_strategies in is_legal as (a & b & c & small_a & small_b & small_c & ->).
    (* Solving the rest moves vertex 2 to the sink 1. *)
    assert (c = 1) as ->.
    { destruct c as [|[|]]; try lia. enough (2 < 2) by lia. apply covered. exists 1. apply six_gains; trivial.
      destruct a as [|[|]], b as [|[|]]; try lia; vm_compute; auto. }
    (* So a vertex that was not switched is worth 1, and more than 1/2. *)
    pose proof (capped 0) as at_x. pose proof (capped 1) as at_y.
    destruct a as [|[|]], b as [|[|]]; try lia; [| | |now apply other];
      rewrite !v_known, <- le_correct in at_x, at_y by auto; discriminate.
Qed.
