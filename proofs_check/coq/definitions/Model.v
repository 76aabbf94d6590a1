(** From a program to a model: constants are given, modules renamed, and every rule checked that needs no state. *)

From SSG Require Export Scope.
Local Open Scope Z_scope.

Record command := { command_in : nat; guard : expression; branches : list (expression * list (nat * expression)) }.

(** A labelled action has a party for each module that takes part in it. A module's commands without a label
    are an action of their own, with one party and the label "". *)
Record action := { label : string; player_of : option nat; parties : list (list command) }.

Record model := {
  names_of : scope;
  type_of : model_type;
  players : list string;
  ranges : list (Z * Z);
  start : state + expression;  (* the initial state, or what the initial states meet *)
  labels : list expression;
  actions : list action;       (* in the order of a state's choices *)
  rewards : list (string * list (reward expression));
  rescales : bool }.

(** * Modules *)

Record module := { title : string; view : renaming; locals : list declaration; texts : list written_command }.

Definition copied (p : program) (name : string) (original : module) (pairs : list (string * string)) : result module :=
  let is_formula name := match named name (definitions p) with Some (_, Formula _) => true | _ => false end in
  let rename name := match named name pairs with Some new => new | None => name end in
  do _ <- once_each " is renamed twice" (map fst pairs);
  need negb (existsb is_formula (map fst pairs)) or "a formula cannot be renamed, since it is expanded first";
  need forallb (fun d => among (map fst pairs) (view original (variable d))) (locals original)
  or "module " +++ name +++ " must rename each of its variables";
  Ok {| title := name; view old := rename (view original old); locals := locals original; texts := texts original |}.

(** A copy may be of any written module, or of an earlier copy. *)
Definition modules_of (p : program) : result (list module) :=
  let written := flat_map (fun '(name, (_, text)) =>
    match text with Written own commands => [Build_module name unchanged own commands] | Copy _ _ => [] end) (modules p) in
  let add so_far '(name, (line, text)) := in_line line (
    do earlier <- so_far;
    do own <- match text with
              | Written own commands => Ok (Build_module name unchanged own commands)
              | Copy original pairs =>
                  match find (fun m => String.eqb (title m) original) (written ++ earlier) with
                  | Some found => copied p name found pairs
                  | None => refuse Malformed ("unknown module " +++ original)
                  end
              end;
    Ok (earlier ++ [own])) in
  do _ <- once_each " is declared twice" (map fst (modules p));
  fold_left add (modules p) (Ok []).

(** * Variables. Each is declared with the title of its module, or "", and that module's renaming. *)

Definition declared : Type := string * renaming * declaration.
Definition name_of (d : declared) : string := let '(_, rename, own) := d in rename (variable own).

(** Its range, and its initial value. *)
Definition extent (names : scope) (has_init_block : bool) '((_, rename, d) : declared) : result (Z * Z * Z) :=
  let whole t e := do q <- constant names rename t e; Ok (Qfloor q) in
  in_line (declared_in d) (
  do (low, high, first) <- match range d, sort d with
     | Some (a, b), _ =>
         do low <- whole Int a; do high <- whole Int b;
         need (low <? high) && (high - low <? 2 ^ 31 - 1) && (- 2 ^ 31 <=? low) && (high <? 2 ^ 31)
         or "a range must hold at least two values, and fit in 32 bits";
         Ok (low, high, low)
     | None, Bool => Ok (0, 1, 0)
     | None, _ => need negb has_init_block or "with an init block, a variable needs a range"; Ok (1 - 2 ^ 63, 2 ^ 63 - 1, 0)
     end;
  match starts_as d with
  | None => Ok (low, high, first)
  | Some t =>
      need negb has_init_block or "with an init block, a variable takes no init";
      do first <- whole (sort d) t;
      need (low <=? first) && (first <=? high) or "the initial value is outside the range"; Ok (low, high, first)
  end).

(** * Commands and actions *)

Section Commands.
  Variables (names : scope) (variables : list declared).

  Definition assignment (m : module) '((name, t) : string * term) : result (nat * expression) :=
    match named name (defined names), named (view m name) (slots names) with
    | Some (_, Formula _), _ | _, None => refuse Malformed (view m name +++ " is not a variable")
    | _, Some (slot, own) =>
        need among [""%string; title m] (nth slot (map (fun d => fst (fst d)) variables) ""%string)
        or "module " +++ title m +++ " may not change " +++ view m name;
        do found <- resolve names deepest (view m) t; do e <- expect own found; Ok (slot, e)
    end.

  (** With its label. *)
  Definition command_of (m : module) (c : written_command) : result (string * command) := in_line (written_in c) (
    let branch '(chance, update) :=
      do _ <- once_each " is set twice in one update" (map (fun a => view m (fst a)) update);
      do own <- each (assignment m) update; do p <- of_the_state names (view m) Double chance; Ok (p, own) in
    do test <- of_the_state names (view m) Bool (written_guard c);
    do own <- each branch (written_branches c);
    Ok (if String.eqb (written_action c) "" then ""%string else view m (written_action c),
        {| command_in := written_in c; guard := test; branches := own |})).
End Commands.

(** First each module's commands without a label, and then each label by its first use. *)
Definition actions_of (p : program) (titles : list string) (commands : list (list (string * command))) : result (list action) :=
  let own label (l : list (string * command)) := map snd (filter (fun c => String.eqb (fst c) label) l) in
  let used := distinct String.eqb (filter (fun l => negb (String.eqb l "")) (flat_map (map fst) commands)) in
  let bracketed label := "[" +++ label +++ "]" in
  let owner member := option_map fst (find (fun '(_, (_, (_, owned))) => among owned member) (numbered (written_players p))) in
  do _ <- once_each " is declared twice" (map fst (written_players p));
  do _ <- once_each " belongs to a player already" (flat_map (fun player => snd (snd player)) (written_players p));
  do _ <- each (fun '(name, (line, owned)) => in_line line (
            need forallb (among (titles ++ map bracketed used)) owned or name +++ " owns what is no module or [action]"; Ok tt))
          (written_players p);
  Ok (map (fun '(name, l) => Build_action "" (owner name) [own ""%string l]) (combine titles commands) ++
      map (fun label => Build_action label (owner (bracketed label))
                          (filter (fun l => negb (is_empty l)) (map (own label) commands))) used).

Definition reward_of (names : scope) (known : list action) (r : reward term) : result (reward expression) := in_line (paid_in r) (
  need match paid_for r with Some name => among (map label known) name | None => true end or "this reward's action is unknown";
  do test <- of_the_state names unchanged Bool (paid_if r); do amount <- of_the_state names unchanged Double (paid r);
  Ok {| paid_in := paid_in r; paid_for := paid_for r; paid_if := test; paid := amount |}).

(** * The model *)

Definition model_of (p : program) (q : question) : result model :=
  do all <- modules_of p;
  let variables : list declared :=
    map (fun d => (""%string, unchanged, d)) (globals p) ++ flat_map (fun m => map (fun d => (title m, view m, d)) (locals m)) all in
  let names := {| defined := definitions p; given := constants q;
                  slots := map (fun '(slot, d) => (name_of d, (slot, sort (snd d)))) (numbered variables) |} in
  need negb (is_empty all || is_empty variables) or "a model needs a module and a variable";
  need Bool.eqb (is_empty (written_players p)) (match written_type p with SMG => false | _ => true end)
  or "an smg has players, and no other model has";
  do _ <- once_each " is declared twice" ("""deadlock"""%string :: map fst (definitions p) ++ map name_of variables);
  do _ <- once_each " is declared twice" (filter (fun name => negb (String.eqb name "")) (map fst (written_rewards p)));
  do conditions <- each (fun '(name, (line, own)) => in_line line
       match own with
       | Label body => do e <- of_the_state names unchanged Bool body; Ok [e]
       | _ => do _ <- resolve names deepest unchanged (Name name); Ok []
       end) (definitions p);
  do extents <- each (extent names (is_some (init_block p))) variables;
  do first <- match init_block p with
              | Some (line, t) => do e <- in_line line (of_the_state names unchanged Bool t); Ok (inr e)
              | None => Ok (inl (map snd extents))
              end;
  do commands <- each (fun m => each (command_of names variables m) (texts m)) all;
  do known <- actions_of p (map title all) commands;
  do structures <- each (fun '(name, items) => do own <- each (reward_of names known) items; Ok (name, own)) (written_rewards p);
  Ok {| names_of := names; type_of := written_type p;
        players := match written_type p with MDP => ["1"%string] | _ => map fst (written_players p) end;
        ranges := map fst extents; start := first; labels := concat conditions; actions := known;
        rewards := structures; rescales := normalize q |}.
