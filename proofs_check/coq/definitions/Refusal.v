(** What may fail gives a result, or says why there is none. *)

From Coq Require Export String List Bool ZArith QArith Qround.
Export ListNotations.

(** The input breaks a rule; it is beyond these definitions; or its evidence does not prove it. *)
Inductive fault := Malformed | Uncovered | Unproved.

(** [line] is 0 where no line of the model is to blame. *)
Record refusal := { kind_of : fault; cause : string; line : nat; site : option (list Z) }.

Inductive result (A : Type) := Ok (a : A) | Refused (why : refusal).
Arguments Ok {A}. Arguments Refused {A}.

Definition refuse {A} (kind : fault) (text : string) : result A :=
  Refused {| kind_of := kind; cause := text; line := 0; site := None |}.

Infix "+++" := String.append (at level 60, right associativity).

Notation "'do' x <- a ; b" := (match a with Ok x => b | Refused why => Refused why end)
  (at level 200, x pattern, a at level 100, b at level 200).
Notation "'need' test 'or' text ; b" := (if test then b else refuse Malformed text%string)
  (at level 200, test at level 100, text at level 100, b at level 200).

Definition in_line {A} (n : nat) (r : result A) : result A :=
  match r with
  | Refused (Build_refusal kind text O state) => Refused (Build_refusal kind text n state)
  | _ => r
  end.

Definition in_state {A} (s : list Z) (r : result A) : result A :=
  match r with Refused (Build_refusal kind text n None) => Refused (Build_refusal kind text n (Some s)) | _ => r end.

Definition or_else {A} (default : A) (r : result A) : A := match r with Ok a => a | Refused _ => default end.

Fixpoint each {A B} (f : A -> result B) (l : list A) : result (list B) :=
  match l with [] => Ok [] | a :: rest => do b <- f a; do others <- each f rest; Ok (b :: others) end.

Fixpoint such_that {A} (test : A -> result bool) (l : list A) : result (list A) :=
  match l with
  | [] => Ok []
  | a :: rest => do passes <- test a; do others <- such_that test rest; Ok (if passes then a :: others else others)
  end.

(** * Lists *)

Definition is_empty {A} (l : list A) : bool := match l with [] => true | _ => false end.
Definition is_some {A} (a : option A) : bool := match a with Some _ => true | None => false end.
Definition numbered {A} (l : list A) : list (nat * A) := combine (seq 0 (length l)) l.

Definition among (names : list string) (name : string) : bool := existsb (String.eqb name) names.

Definition named {A} (name : string) (l : list (string * A)) : option A :=
  option_map snd (find (fun entry => String.eqb (fst entry) name) l).

(** The first of each kind. *)
Fixpoint distinct {A} (same : A -> A -> bool) (l : list A) : list A :=
  match l with [] => [] | a :: rest => a :: filter (fun b => negb (same a b)) (distinct same rest) end.

Fixpoint once_each (complaint : string) (names : list string) : result unit :=
  match names with
  | [] => Ok tt
  | name :: rest => need negb (among rest name) or name +++ complaint; once_each complaint rest
  end.
