(** The check of rules/reachability.py, as a function on rationals. It also checks that the game is one. *)

From SSG Require Export Game.
Local Open Scope Q_scope.

Record entry := { lower : Q; upper : Q; move : Z; rank : Z }.

Definition entry_at (g : game) (entries : nat -> entry) (x : nat) : entry :=
  if lt_dec x (size g) then entries x else {| lower := 0; upper := 0; move := 0; rank := 0 |}.

Local Infix "<=?" := Qle_bool (at level 70) : Q_scope.

(** Over the least common denominator. [Qplus] takes the product, which grows with every outcome. *)
Definition add (a b : Q) : Q :=
  let shared := Z.gcd (QDen a) (QDen b) in
  let factor := (QDen b / shared)%Z in
  (Qnum a * factor + Qnum b * (QDen a / shared)) # Z.to_pos (QDen a * factor).

Fixpoint average {X} (v : X -> Q) (c : list (Q * X)) : Q :=
  match c with [] => 0 | (p, y) :: rest => add (p * v y) (average v rest) end.

Definition is_distribution {X} (c : list (Q * X)) : bool :=
  forallb (fun '(p, _) => negb (p <=? 0)) c && Qeq_bool (average (fun _ => 1) c) 1.

Section Vertex.
  Variables (entries : nat -> entry) (own : entry).

  Definition keeps_upper (c : choice) : bool := average (fun y => upper (entries y)) c <=? upper own.

  Definition keeps_lower (c : choice) : bool :=
    (lower own <=? average (fun y => lower (entries y)) c)
    && ((lower own <=? 0) || existsb (fun '(_, y) => rank (entries y) <? rank own)%Z c).

  Definition holds_at (here : vertex) : bool :=
    (0 <=? lower own) && (lower own <=? upper own) && (upper own <=? 1) &&
    match here with
    | Sink payoff => (lower own <=? payoff) && (payoff <=? upper own)
    | Play owner choices =>
        (0 <=? move own)%Z && (move own <? Z.of_nat (length choices))%Z && forallb is_distribution choices &&
        let played := pick (Z.to_nat (move own)) choices in
        match owner with
        | MAX => keeps_lower played && forallb keeps_upper choices
        | MIN => keeps_upper played && forallb keeps_lower choices
        end
    end.
End Vertex.

Fixpoint counterexample (test : nat -> bool) (n : nat) : option nat :=
  match n with O => None | S x => if test x then counterexample test x else Some x end.

(** None if the certificate holds. *)
Definition flawed_vertex (g : game) (entries : nat -> entry) : option nat :=
  let known := entry_at g entries in
  counterexample (fun x => holds_at known (known x) (vertex_at g x)) (size g).

(** The moves of both players. *)
Definition strategy_of (g : game) (entries : nat -> entry) : strategy :=
  fun x => Z.to_nat (move (entry_at g entries x)).
