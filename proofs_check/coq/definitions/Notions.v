(** The paper's definitions. To believe its statements, read this file and Game.v.

    Its games are those whose players have only arcs; here a choice may be any distribution.
    As in the paper, a strategy of the subgame G|T[σ] is one of G that agrees with σ on T. *)

From SSG Require Export Value.

Definition set := nat -> Prop.
Definition nowhere : set := fun _ => False.
Definition union (A B : set) : set := fun x => A x \/ B x.
Definition subset (A B : set) : Prop := forall x, A x -> B x.
Definition proper_subset (A B : set) : Prop := subset A B /\ exists x, B x /\ ~ A x.
Definition inhabited (A : set) : Prop := exists x, A x.

Definition agree (T : set) (σ ρ : strategy) : Prop := forall x, T x -> σ x = ρ x.

Section Notions.
  Variable g : game.

  (** MAX's moves at x. Where she has no say there is one, so each of her strategies is one function. *)
  Definition moves (x : nat) : nat := match vertex_at g x with Play MAX choices => length choices | _ => 1 end.
  Definition legal (σ : strategy) : Prop := forall x, (σ x < moves x)%nat.

  (** Definition 2. A game is binary if it is [of_degree 2]. *)
  Definition of_degree (d : nat) : Prop := forall x, (moves x <= d)%nat.

  (** Definition 6: v_σ. Statement 5 shows that one reply of MIN attains it. *)
  Definition v (σ : strategy) : vector := value (under MAX σ g).

  (** τ(σ), and an optimal strategy of MIN: it holds MAX to the value, whatever she does. *)
  Definition best_response (σ τ : strategy) : Prop := forall x, value (under MIN τ (under MAX σ g)) x = v σ x.
  Definition optimal_for_min (τ : strategy) : Prop := forall x, value (under MIN τ g) x = value g x.

  Definition at_most (σ ρ : strategy) : Prop := forall x, v σ x <= v ρ x.
  Definition below (σ ρ : strategy) : Prop := at_most σ ρ /\ exists x, v σ x < v ρ x.

  (** What a move of MAX is worth, if w is what comes after it. *)
  Definition worth (w : vector) (x move : nat) : R :=
    match vertex_at g x with Play MAX choices => mean w (pick move choices) | _ => step g w x end.

  (** Definition 9: the move is in IS_σ(x). *)
  Definition improves (σ : strategy) (x move : nat) : Prop :=
    (move < moves x)%nat /\ v σ x < worth (v σ) x move.

  (** Definition 8: S_σ, in the game itself and in a subgame that fixes F. *)
  Definition switch_set (σ : strategy) : set := fun x => exists move, improves σ x move.
  Definition switch_set_in (F : set) (σ : strategy) : set := fun x => switch_set σ x /\ ~ F x.

  (** Definition 10: ρ is a σ-switch. *)
  Definition switch (σ ρ : strategy) : Prop :=
    (exists x, ρ x <> σ x) /\ forall x, ρ x = σ x \/ improves σ x (ρ x).

  (** Definition 11, in a subgame that fixes F. Ties may go either way. *)
  Definition total_switch (F : set) (σ ρ : strategy) : Prop :=
    inhabited (switch_set_in F σ) /\
    forall x, (~ switch_set_in F σ x -> ρ x = σ x) /\
              (switch_set_in F σ x ->
               improves σ x (ρ x) /\ forall move, improves σ x move -> worth (v σ) x move <= worth (v σ) x (ρ x)).

  (** Definition 14: G|T[σ]. [optimal_in_subgame] ties it to the next definition. *)
  Definition subgame (T : set) (σ : strategy) : game := bind MAX (fun x => holds (T x)) σ g.

  (** σ is optimal in G|T[σ]. *)
  Definition optimal_in (T : set) (σ : strategy) : Prop := forall ρ, legal ρ -> agree T σ ρ -> at_most ρ σ.
  Definition optimal : strategy -> Prop := optimal_in nowhere.

  (** ρ is an optimal strategy of G|T[σ]. *)
  Definition optimum (T : set) (σ ρ : strategy) : Prop := legal ρ /\ agree T σ ρ /\ optimal_in T ρ.

  (** ρ is a (σ, T)-super-switch. *)
  Definition super_switch (σ : strategy) (T : set) (ρ : strategy) : Prop :=
    exists between, switch σ between /\ (forall x, ~ T x -> between x = σ x) /\ optimum T between ρ.

  (** The vertices where MAX has a choice in a subgame that fixes F, and the paper's n. *)
  Definition free (F : set) : set := fun x => (1 < moves x)%nat /\ ~ F x.
  Definition free_count (F : set) : nat := count (free F) (seq 0 (size g)).

  (** * Algorithm 1, RecursivePair

      [recursive_pair F σ result k]: on G|F[σ] it may return that result, after k calls in all, its own included.
      A call may start from any strategy and take any pair. [pair_loop] lists what its recursive calls return:
      σ_1, …, σ_{N+1}. *)

  Definition with_pair (F : set) (x y : nat) : set := fun z => F z \/ z = x \/ z = y.

  Inductive recursive_pair : set -> strategy -> strategy -> nat -> Prop :=
  | tests_all F σ result :
      (free_count F <= 1)%nat -> optimum F σ result -> recursive_pair F σ result 1
  | fixes_pair F σ x y start trail result k :
      free F x -> free F y -> x <> y -> legal start -> agree F σ start ->
      pair_loop F x y start trail result k -> recursive_pair F σ result (1 + k)
  with pair_loop : set -> nat -> nat -> strategy -> list strategy -> strategy -> nat -> Prop :=
  | pair_ends F x y σ solved k :
      recursive_pair (with_pair F x y) σ solved k -> optimal_in F solved -> pair_loop F x y σ [solved] solved k
  | pair_goes_on F x y σ solved switched trail result j k :
      recursive_pair (with_pair F x y) σ solved j -> total_switch F solved switched ->
      pair_loop F x y switched trail result k -> pair_loop F x y σ (solved :: trail) result (j + k).

  (** * Algorithm 2, DecreasingFixedSet

      [fixed_set F σ result k]: on G|F[σ] it may return that result, after evaluating k strategies.
      At the test of its loop, [before] and [now] are σ_{i−1} and σ_i, and T_i is [fixed F before now]. *)

  Definition fixed (F : set) (before now : strategy) : set :=
    union (switch_set_in F before) (switch_set_in F now).

  Inductive fixed_set : set -> strategy -> strategy -> nat -> Prop :=
  | starts_optimal F σ start :
      legal start -> agree F σ start -> ~ inhabited (switch_set_in F start) -> fixed_set F σ start 1
  | enters_loop F σ start switched result k :
      legal start -> agree F σ start -> total_switch F start switched ->
      fixed_set_loop F start switched result k -> fixed_set F σ result (2 + k)
  with fixed_set_loop : set -> strategy -> strategy -> strategy -> nat -> Prop :=
  | loop_ends F before now :
      ~ inhabited (switch_set_in F now) -> fixed_set_loop F before now now 0
  | loop_goes_on F before now switched next result j k :
      total_switch F now switched -> fixed_set (union F (fixed F before now)) switched next j ->
      fixed_set_loop F now next result k -> fixed_set_loop F before now result (j + k).

  (** One pass through the loop, and the pairs (σ_{i−1}, σ_i) at which a call can test it. *)
  Definition iteration (F : set) (before now next : strategy) : Prop :=
    exists switched k, total_switch F now switched /\ fixed_set (union F (fixed F before now)) switched next k.

  Inductive reaches (F : set) : strategy -> strategy -> Prop :=
  | first_test start switched : legal start -> total_switch F start switched -> reaches F start switched
  | later_test before now next : reaches F before now -> iteration F before now next -> reaches F now next.
End Notions.

Fixpoint fibonacci (n : nat) : nat :=
  match n with 0 => 0 | 1 => 1 | S (S m as k) => fibonacci k + fibonacci m end%nat.
