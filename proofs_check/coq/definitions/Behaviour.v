(** What a model does: where it starts, and in each state who chooses, among which distributions. *)

From SSG Require Export Model.
Local Open Scope Q_scope.

Fixpoint same_state (a b : state) : bool :=
  match a, b with [], [] => true | x :: a, y :: b => (x =? y)%Z && same_state a b | _, _ => false end.

Definition in_range (z : Z) '((low, high) : Z * Z) : bool := (low <=? z)%Z && (z <=? high)%Z.

(** One of each list, in all ways. The first varies fastest. *)
Fixpoint combinations {A} (lists : list (list A)) : list (list A) :=
  match lists with [] => [[]] | l :: rest => flat_map (fun others => map (fun a => a :: others) l) (combinations rest) end.

(** * Distributions *)

Definition lottery := list (Q * state).

Definition chance_of (s : state) (l : lottery) : Q := total (map fst (filter (fun o => same_state (snd o) s) l)).

(** Each state once. *)
Definition added_up (l : lottery) : lottery := map (fun s => (chance_of s l, s)) (distinct same_state (map snd l)).

Definition same_lottery (a b : lottery) : bool := forallb (fun '(p, s) => Qeq_bool p (chance_of s b)) a.

(** [made_by] has its action's label. In a Markov chain it has that of each move, and in a deadlock none. *)
Record alternative := { made_by : list string; leads_to : lottery }.

(** Where nobody has a choice, the owner is the first player. *)
Record step_of_play := { owner : nat; alternatives : list alternative; is_deadlock : bool }.

Section Behaviour.
  Variable m : model.

  Definition is_initial (s : state) : Prop :=
    match start m with
    | inl first => s = first
    | inr test => Forall2 (fun z range => in_range z range = true) s (ranges m) /\ is_met s test = Ok true
    end.

  (** * Updates *)

  Definition update := list (nat * expression).

  (** An x' is what the update makes of x. *)
  Fixpoint substituted (u : update) (e : expression) : expression :=
    match e with
    | Next slot => match find (fun a => Nat.eqb (fst a) slot) u with Some (_, new) => new | None => Now slot end
    | If test yes no => If (substituted u test) (substituted u yes) (substituted u no)
    | Operation f a b => Operation f (substituted u a) (substituted u b)
    | _ => e
    end.

  Definition has_primes (u : update) : bool := existsb (fun a => reads false (snd a)) u.

  Definition without_primes (u : update) : result update :=
    let plain := Nat.iter (length u) (map (fun '(slot, e) => (slot, substituted u e))) u in
    need Nat.eqb (length (distinct Nat.eqb (map fst u))) (length u) or "two modules set one variable, in a move that reads a prime";
    need negb (has_primes plain) or "these new values depend on each other"; Ok plain.

  Fixpoint with_slot (slot : nat) (z : Z) (s : state) : state :=
    match s, slot with [], _ => [] | _ :: rest, O => z :: rest | old :: rest, S slot => old :: with_slot slot z rest end.

  (** All values are those in s. Where two modules set one global variable, the later wins. *)
  Fixpoint updated (s : state) (u : update) (so_far : state) : result state :=
    match u with
    | [] => Ok so_far
    | (slot, e) :: rest =>
        do q <- evaluate s e;
        need match nth_error (ranges m) slot with Some range => in_range (Qfloor q) range | None => false end
        or "an update takes a variable out of its range";
        updated s rest (with_slot slot (Qfloor q) so_far)
    end.

  (** * Moves *)

  (** A move takes one enabled command from each party to an action. *)
  Definition moves_in (s : state) : result (list (action * list command)) :=
    let enabled := such_that (fun c => in_line (command_in c) (is_met s (guard c))) in
    do found <- each (fun a => do own <- each enabled (parties a); Ok (map (pair a) (combinations own))) (actions m);
    Ok (concat found).

  Definition draws (s : state) (c : command) : result (list (Q * update)) := in_line (command_in c) (
    do all <- each (fun '(chance, u) => do p <- evaluate s chance; Ok (p, u)) (branches c);
    need forallb (fun b => Qle_bool 0 (fst b)) all or "a probability is negative";
    let '(sum, possible) := (total (map fst all), filter (fun b => negb (is_zero (fst b))) all) in
    if Qeq_bool sum 1 then Ok possible else
    need rescales m && negb (is_zero sum) or "the probabilities do not sum to 1";
    Ok (map (fun '(p, u) => (p / sum, u)) possible)).

  (** Each command draws one of its branches, independently. *)
  Definition outcomes (s : state) (move : list command) : result lottery := in_line (hd O (map command_in move)) (
    do own <- each (draws s) move;
    let primes := existsb (existsb (fun b => has_primes (snd b))) own in
    do found <- each (fun drawn =>
         do u <- (if primes then without_primes else Ok) (flat_map snd drawn);
         do next <- updated s u s; Ok (fold_right Qmult 1 (map fst drawn), next)) (combinations own);
    Ok (added_up found)).

  (** A move that nobody owns goes to the owner of the others. *)
  Definition owner_of (moves : list (action * list command)) : result nat :=
    match distinct Nat.eqb (flat_map (fun '(a, _) => match player_of a with Some p => [p] | None => [] end) moves), moves, type_of m with
    | [p], _, _ => Ok p
    | [], [_], _ | _, _, MDP => Ok O
    | [], _, _ => refuse Malformed "no player owns its choices"
    | _, _, _ => refuse Malformed "it has two owners, so the game is not turn-based"
    end.

  Definition step_in (s : state) : result step_of_play := in_state s (
    do _ <- each (evaluate s) (labels m);
    do moves <- moves_in s;
    do all <- each (fun '(a, move) => do l <- outcomes s move; Ok (label a, l)) moves;
    match all, type_of m with
    | [], _ => Ok (Build_step_of_play O [Build_alternative [] [(1, s)]] true)
    | _, DTMC =>  (* chance picks among the moves, uniformly *)
        let shared := map (fun '(p, next) => (p / inject_Z (Z.of_nat (length all)), next)) (flat_map snd all) in
        Ok (Build_step_of_play O [Build_alternative (map fst all) (added_up shared)] false)
    | _, _ =>  (* equal outcomes under one label make one choice *)
        let own := distinct (fun a b => String.eqb (fst a) (fst b) && same_lottery (snd a) (snd b)) all in
        do p <- owner_of moves; Ok (Build_step_of_play p (map (fun '(name, l) => Build_alternative [name] l) own) false)
    end).

  Inductive reachable : state -> Prop :=
  | initially s : is_initial s -> reachable s
  | onwards s here a p next :
      reachable s -> step_in s = Ok here -> In a (alternatives here) -> In (p, next) (leads_to a) -> reachable next.
End Behaviour.

(** * Rewards. All items that apply add up. *)

Definition paid_at (s : state) (items : list (reward expression)) (action : option string) : result Q :=
  let applies r := match paid_for r, action with Some a, Some b => String.eqb a b | None, None => true | _, _ => false end in
  let amount r := in_line (paid_in r) (evaluate s (If (paid_if r) (paid r) (Number 0))) in
  do amounts <- each amount (filter applies items); Ok (total amounts).

(** A step earns the reward of the state that it leaves, and the mean reward of the moves that make it. *)
Definition paid_for_step (s : state) (items : list (reward expression)) (moves : list string) : result Q :=
  do here <- paid_at s items None; do own <- each (fun name => paid_at s items (Some name)) moves;
  Ok (if is_empty own then here else here + total own / inject_Z (Z.of_nat (length own))).
