(** A model and a property as they are written. No name has been looked up. *)

From SSG Require Export Refusal.

(** A double is a rational number, and never a rounded one. *)
Inductive type := Bool | Int | Double.

(** What stands before the square bracket of P, R or S. *)
Record heading (term : Type) := {
  letter : string;
  members : option (list string);      (* of <<…>> or [[…]], by name or by number *)
  can_secure : bool;                   (* whether it is <<…>> *)
  maximizes : option bool;             (* max or min *)
  threshold : option (string * term);  (* unless it is =? *)
  structure : option (string + term);  (* a reward structure's name, or its number *)
  factor : option term }.              (* the discount *)
Arguments letter {term}. Arguments members {term}. Arguments can_secure {term}. Arguments maximizes {term}.
Arguments threshold {term}. Arguments structure {term}. Arguments factor {term}.

Inductive term :=
| Literal (t : type) (q : Q)  (* true is 1, and false is 0 *)
| Name (name : string)        (* a label's has its quotes *)
| Primed (name : string)
| Apply (operator : string) (operands : list term)
| Call (function : string) (operands : list term)
| Path (operator : string) (operands : list term) (relation : string) (steps : list term)
| Query (head : heading term) (path : term)
| Filter (kind : string) (operand states : term).

Inductive meaning := Const (t : type) (body : option term) | Formula (body : term) | Label (body : term).

(** Each statement comes with its line. *)
Definition definition : Type := string * (nat * meaning).

Record declaration :=
  { declared_in : nat; variable : string; sort : type; range : option (term * term); starts_as : option term }.

(** A command without an action has the action "". A branch is a probability and some assignments. *)
Record written_command :=
  { written_in : nat; written_action : string; written_guard : term; written_branches : list (term * list (string * term)) }.

Inductive module_text :=
| Written (variables : list declaration) (commands : list written_command)
| Copy (original : string) (renaming : list (string * string)).

(** With no action it is a state's reward. *)
Record reward (A : Type) := { paid_in : nat; paid_for : option string; paid_if : A; paid : A }.
Arguments paid_in {A}. Arguments paid_for {A}. Arguments paid_if {A}. Arguments paid {A}.

Inductive model_type := SMG | MDP | DTMC.

Record program := {
  written_type : model_type;
  definitions : list definition;
  globals : list declaration;
  modules : list (string * (nat * module_text));
  written_players : list (string * (nat * list string));  (* each owns some modules, and some [actions] *)
  written_rewards : list (string * list (reward term));   (* a structure without a name has "" *)
  init_block : option (nat * term) }.

(** [normalize] rescales a command's probabilities if they do not sum to 1, which is else an error. *)
Record question :=
  { asked : term; own_definitions : list definition; constants : list (string * (type * Q)); normalize : bool }.
