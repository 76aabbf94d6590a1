(** The operators, on rational numbers. A truth is 1 or 0. What has no rational value is not covered. *)

From SSG Require Export Refusal.
Local Open Scope Q_scope.

Definition of_bool (b : bool) : Q := if b then 1 else 0.
Definition is_zero (q : Q) : bool := (Qnum q =? 0)%Z.
Definition is_whole (q : Q) : bool := Qeq_bool (inject_Z (Qfloor q)) q.
Definition less (a b : Q) : bool := negb (Qle_bool b a).
Definition total (l : list Q) : Q := fold_right Qplus 0 l.
Definition bits (q : Q) : Z := Z.log2 (Z.max (Z.abs (Qnum q)) (QDen q)) + 1.

Definition divide (a b : Q) : result Q := if is_zero b then refuse Uncovered "a division by zero" else Ok (a / b).

(** It is never negative. *)
Definition modulo (a b : Q) : result Q :=
  need less 0 b or "mod takes a positive divisor"; Ok (inject_Z (Qfloor a mod Qfloor b)).

(** The greatest integer below low + 2^steps that passes, where the smaller ones pass too. *)
Fixpoint greatest (passes : Z -> bool) (steps : nat) (low : Z) : Z :=
  match steps with
  | O => low
  | S steps => let middle := (low + 2 ^ Z.of_nat steps)%Z in greatest passes steps (if passes middle then middle else low)
  end.

(** A guess, and then a test. *)
Definition root (degree : Z) (a : Q) : result Q :=
  let guess n := greatest (fun r => r ^ degree <=? n)%Z (Z.to_nat (bits a / degree + 1)) 0 in
  let r := guess (Qnum (Qred a)) # Z.to_pos (guess (QDen (Qred a))) in
  if Qeq_bool (r ^ degree) a then Ok r else refuse Uncovered "an irrational power".

Definition power (a b : Q) : result Q :=
  let '(above # below) := Qred b in
  need is_whole b || Qle_bool 0 a or "a negative number has no fractional power";
  if (1000000 <? Z.abs above * (bits a - 1))%Z || (1000 <? Zpos below)%Z then refuse Uncovered "so large a power" else
  do r <- if is_whole b then Ok a else root (Zpos below) a;
  if (above <? 0)%Z then divide 1 (r ^ (- above)) else Ok (r ^ above).

Definition integer_power (a b : Q) : result Q :=
  need Qle_bool 0 b or "a power of integers takes no negative exponent"; power a b.

Definition floor_of_log (a base : Q) : result Q :=
  need less 0 a && less 0 base && negb (Qeq_bool base 1) or "log takes a positive number, and a positive base other than 1";
  let '(a, base) := if less base 1 then (/ a, / base) else (a, base) in
  let n := greatest (fun n => Qle_bool (base ^ n) a) 13 (-4096) in
  if Qle_bool (base ^ n) a && less a (base ^ (n + 1)) then Ok (inject_Z n) else refuse Uncovered "so large a logarithm".

Definition ceiling_of_log (a base : Q) : result Q := do n <- floor_of_log (/ a) base; Ok (- n).

(** It is p/q if a^q is base^p. *)
Definition logarithm (a base : Q) : result Q :=
  do _ <- floor_of_log a base;
  let exactly q := do p <- floor_of_log (a ^ q) base; Ok (Qeq_bool (base ^ Qfloor p) (a ^ q), p / inject_Z q) in
  do found <- each exactly (map Z.of_nat (seq 1 (Z.to_nat (Z.min 16 (bits base)))));
  match find fst found with Some (_, r) => Ok r | None => refuse Uncovered "a logarithm that may be irrational" end.
