(** An expression whose names have been looked up, its value in a state, and the types of the operators. *)

From SSG Require Export Syntax Arithmetic.
Local Open Scope Q_scope.

(** The values of the variables: the global ones, and then each module's. *)
Definition state := list Z.

Inductive expression :=
| Number (q : Q)
| Now (slot : nat)   (* x *)
| Next (slot : nat)  (* x' *)
| If (test yes no : expression)
| Operation (f : Q -> Q -> result Q) (a b : expression).

Fixpoint evaluate (s : state) (e : expression) : result Q :=
  match e with
  | Number q => Ok q
  | Now slot => match nth_error s slot with Some z => Ok (inject_Z z) | None => refuse Malformed "this must be constant" end
  | Next _ => refuse Malformed "these new values depend on each other"
  | If test yes no => do t <- evaluate s test; evaluate s (if is_zero t then no else yes)
  | Operation f a b => do x <- evaluate s a; do y <- evaluate s b; f x y
  end.

Definition is_met (s : state) (e : expression) : result bool := do q <- evaluate s e; Ok (negb (is_zero q)).

(** Whether it has an x', or with [now] any variable. *)
Fixpoint reads (now : bool) (e : expression) : bool :=
  match e with
  | Number _ => false
  | Now _ => now
  | Next _ => true
  | If test yes no => reads now no || reads now yes || reads now test
  | Operation _ a b => reads now b || reads now a
  end.

(** What is fixed is worked out at once. An error waits, since evaluation may never get there. *)
Definition folded (e : expression) : expression :=
  if reads true e then e else match evaluate [] e with Ok q => Number q | Refused _ => e end.

(** * Operators *)

Definition typed : Type := expression * type.

(** An integer serves as a double. *)
Definition fits (t wanted : type) : bool :=
  match t, wanted with Bool, Bool | Int, Int | Int, Double | Double, Double => true | _, _ => false end.

Definition expect (wanted : type) (e : typed) : result expression :=
  need fits (snd e) wanted
  or match wanted with Bool => "a condition is needed here" | Int => "an integer is needed here" | _ => "a number is needed here" end;
  Ok (fst e).

Definition widest (a b : type) : type := match a with Int => b | _ => a end.

(** By name: the type that each operand must fit, the type of the result, and the expression. *)
Definition unary (t : type) : list (string * (type * type * (expression -> expression))) :=
  let by_ f a := Operation (fun x _ => Ok (f x)) a (Number 0) in
  [ ("!", (Bool, Bool, fun a => If a (Number 0) (Number 1)));
    ("-", (Double, t, by_ Qopp)); ("min", (Double, t, fun a => a)); ("max", (Double, t, fun a => a));
    ("floor", (Double, Int, by_ (fun x => inject_Z (Qfloor x))));
    ("ceil", (Double, Int, by_ (fun x => inject_Z (Qceiling x))));
    ("round", (Double, Int, by_ (fun x => inject_Z (Qfloor (x + (1 # 2)))))) ]%string.

(** For operands of the types s and t. The connectives skip an operand that cannot matter. *)
Definition binary (s t : type) : list (string * (type * type * (expression -> expression -> expression))) :=
  let by_ f := Operation (fun x y => Ok (f x y)) in
  let test f := Operation (fun x y => Ok (of_bool (f x y))) in
  let alike := match s with Bool => Bool | _ => Double end in
  let wide := widest s t in
  [ ("&", (Bool, Bool, fun a b => If a b (Number 0)));
    ("|", (Bool, Bool, fun a b => If a (Number 1) b));
    ("=>", (Bool, Bool, fun a b => If a b (Number 1)));
    ("<=>", (Bool, Bool, test Qeq_bool));
    ("=", (alike, Bool, test Qeq_bool)); ("!=", (alike, Bool, test (fun x y => negb (Qeq_bool x y))));
    ("<", (Double, Bool, test less)); (">", (Double, Bool, test (fun x y => less y x)));
    ("<=", (Double, Bool, test Qle_bool)); (">=", (Double, Bool, test (fun x y => Qle_bool y x)));
    ("+", (Double, wide, by_ Qplus)); ("-", (Double, wide, by_ Qminus)); ("*", (Double, wide, by_ Qmult));
    ("/", (Double, Double, Operation divide));
    ("min", (Double, wide, by_ (fun x y => if less y x then y else x)));
    ("max", (Double, wide, by_ (fun x y => if less x y then y else x)));
    ("mod", (Int, Int, Operation modulo));
    ("pow", (Double, wide, Operation (match wide with Int => integer_power | _ => power end)));
    ("log", (Double, Double, Operation logarithm));
    ("floor of log", (Double, Int, Operation floor_of_log));
    ("ceil of log", (Double, Int, Operation ceiling_of_log)) ]%string.

Definition applied_to_two (operator : string) (a b : typed) : result typed :=
  match named operator (binary (snd a) (snd b)) with
  | Some (takes, gives, make) => do x <- expect takes a; do y <- expect takes b; Ok (folded (make x y), gives)
  | None => refuse Malformed (operator +++ " is no function of two arguments")
  end.

Definition applied (operator : string) (operands : list typed) : result typed :=
  match operands, String.eqb operator "?" with
  | [test; yes; no], true =>
      let t := widest (snd yes) (snd no) in
      let wanted := match snd yes with Bool => Bool | _ => Double end in
      do c <- expect Bool test; do a <- expect wanted yes; do b <- expect wanted no; Ok (folded (If c a b), t)
  | [a], _ =>
      match named operator (unary (snd a)) with
      | Some (takes, gives, make) => do x <- expect takes a; Ok (folded (make x), gives)
      | None => refuse Malformed (operator +++ " is no function of one argument")
      end
  | [a; b], _ => applied_to_two operator a b
  | _, _ =>
      need among ["min"; "max"]%string operator or operator +++ " takes fewer arguments";
      fold_left (fun so_far b => do a <- so_far; applied_to_two operator a b) (tl operands) (Ok (hd (Number 0, Int) operands))
  end.
