(** From a property's text to a formula or a quantity. Meaning.v says what those mean. *)

From Coq Require DecimalString.
From SSG Require Export Play Behaviour.
Local Open Scope Q_scope.

Inductive payment :=
| For_the_goal                                  (* 1 if play ends in the goal *)
| For_each_step (items : list (reward expression))
| For_the_last_state (items : list (reward expression))
| While_in_the_goal.                            (* 1 for each step there; play never ends *)

(** Play ends in the goal, from the earliest step on. Else it ends where it may not stay, or at the latest step. *)
Record objective := {
  coalition : nat -> bool; aim : player;  (* the other players have the opposite aim *)
  earliest : nat; latest : option nat; pays : payment; counts : measure; discounted_by : Q }.

Inductive formula :=
| Plain (e : expression) | Initial | Deadlock
| Not (f : formula)
| Connective (join : bool -> bool -> bool) (a b : formula)
| At_least (q : quantity) (bound : Q)
| At_most (q : quantity) (bound : Q)
| Somewhere (states f : formula)
with quantity :=
| Amount (e : expression)
| Value (o : objective) (stay goal : formula)
| One_minus (q : quantity)
| Extreme (which : player) (alone : bool) (states : formula) (q : quantity).  (* [alone]: they are to be one state *)

(** A quantity is asked of the initial states, or of those of filter(range, …). *)
Inductive property := Whether (f : formula) | How_much (states : formula) (q : quantity).

Fixpoint has_operator (f : formula) : bool :=
  match f with
  | Plain _ | Initial | Deadlock => false
  | Not f => has_operator f
  | Connective _ a b => has_operator a || has_operator b
  | _ => true
  end.

Definition always := Plain (Number 1).
Definition other (who : player) : player := match who with MAX => MIN | MIN => MAX end.
Definition word_in {A} (word : string) (cases : list (string * result A)) (otherwise : result A) : result A :=
  match named word cases with Some r => r | None => otherwise end.

Fixpoint under_negations (fuel : nat) (t : term) : bool * term :=
  match fuel, t with
  | S fuel, Apply operator [inner] =>
      if String.eqb operator "!" then let '(odd, path) := under_negations fuel inner in (negb odd, path) else (false, t)
  | _, _ => (false, t)
  end.

Definition compared (relation : string) (q : quantity) (bound : Q) : result formula :=
  word_in relation [(">=", Ok (At_least q bound)); ("<=", Ok (At_most q bound));
                    (">", Ok (Not (At_most q bound))); ("<", Ok (Not (At_least q bound)))]%string
          (refuse Uncovered ("the result of an operator under " +++ relation)).

Section Property.
  Variables (m : model) (names : scope).

  Let number := constant names unchanged Double.

  (** The earliest step and the latest. *)
  Definition steps_of (relation : string) (written : list term) : result (nat * option nat) :=
    do bounds <- each number written;
    need forallb is_whole bounds or "a step bound is a whole number";
    let '(j, k) := (Qfloor (hd 0 bounds), Qfloor (last bounds 0)) in
    do (first, final) <- word_in relation [("", Ok (0, None)); ("<", Ok (0, Some (k - 1))); ("<=", Ok (0, Some k));
                                           (">", Ok (j + 1, None)); (">=", Ok (j, None))]%Z%string (Ok (j, Some k));
    need (0 <=? first)%Z && match final with Some z => first <=? z | None => true end%Z or "the step bound allows no step";
    if (k <? 2 ^ 60)%Z then Ok (Z.to_nat first, option_map Z.to_nat final) else refuse Uncovered "so many steps".

  (** A threshold without <<C>> must hold for all strategies, and so must one with <<>> on an MDP. *)
  Definition sides_of (h : heading term) : result ((nat -> bool) * player) :=
    need is_some (maximizes h) || is_some (threshold h) || match type_of m with DTMC => true | _ => false end
    or "=? needs a Markov chain, or else max or min";
    let '(listed, secures) := match members h, type_of m with
                              | Some [], MDP => (["*"%string], negb (can_secure h))
                              | Some listed, _ => (listed, can_secure h)
                              | None, _ => (["*"%string], can_secure h)
                              end in
    let wants_more := match threshold h with Some (relation, _) => among [">"; ">="]%string relation | None => false end in
    let more := match maximizes h with Some more => more | None => Bool.eqb wants_more secures end in
    let is_called name '((place, own) : nat * string) :=
      among [own; DecimalString.NilZero.string_of_uint (Nat.to_uint (S place))] name in
    let place_of name := match find (is_called name) (numbered (players m)) with
                         | Some (place, _) => Ok place | None => refuse Malformed ("unknown player " +++ name) end in
    do team <- match listed with
               | [name] => if String.eqb name "*" then Ok (fun _ => true) else do p <- place_of name; Ok (Nat.eqb p)
               | _ => do places <- each place_of listed; Ok (fun p => existsb (Nat.eqb p) places)
               end;
    Ok (team, if more then MAX else MIN).

  Definition items_of (h : heading term) : result (list (reward expression)) :=
    do found <- match structure h with
                | None => Ok (option_map snd (hd_error (rewards m)))
                | Some (inl name) => Ok (if String.eqb name "" then None else named name (rewards m))
                | Some (inr t) =>
                    do n <- constant names unchanged Int t;
                    Ok (option_map (fun r => snd (snd r))
                          (find (fun r => Z.of_nat (S (fst r)) =? Qfloor n)%Z (numbered (rewards m))))
                end;
    match found with Some items => Ok items | None => refuse Malformed "the model has no such reward structure" end.

  Section Operator.
    Variables (condition : term -> result formula) (h : heading term) (team : nat -> bool) (who : player).

    (** G, W and R hold where an until does not. To want a negation is to be against what it negates. *)
    Definition probability (written : term) : result quantity :=
      let '(odd, path) := under_negations deepest written in
      let until (negated : bool) '(first, final) stay goal :=
        let value who := Value (Build_objective team who first final For_the_goal Sum 1) stay goal in
        Ok (if xorb odd negated then One_minus (value (other who)) else value who) in
      match path with
      | Path operator operands relation bounds =>
          do parts <- each condition operands; do steps <- steps_of relation bounds;
          let '(a, b) := (match parts with [a; _] => a | _ => always end, last parts always) in
          word_in operator
            [("X", need is_empty bounds or "X takes no step bound"; until false (1, Some 1)%nat always b);
             ("F", until false steps always b); ("U", until false steps a b);
             ("G", until true steps always (Not b)); ("R", until true steps (Not a) (Not b));
             ("W", need among [""; "<"; "<="] relation or "W takes no lower step bound";
                   if has_operator a || has_operator b then refuse Uncovered "an operator within W" else
                   until true steps (Connective andb a (Not b)) (Connective andb (Not a) (Not b)))]%string
            (refuse Malformed (operator +++ " belongs to rewards"))
      | _ => do now <- condition path; until false (O, Some O) always now
      end.

    (** With a discount below 1, a missed goal is not infinite. *)
    Definition expectation (written : term) : result quantity :=
      do items <- items_of h;
      do d <- match factor h with Some t => number t | None => Ok 1 end;
      need Qle_bool 0 d && Qle_bool d 1 or "a discount is from 0 to 1";
      let until_a_formula := refuse Uncovered "a reward until a formula other than F" in
      match written with
      | Path operator operands relation bounds =>
          do goal <- match operands with [t] => condition t | _ => Ok (Not always) end;
          do (_, final) <- steps_of relation bounds;
          let value pays counts := Ok (Value (Build_objective team who O final pays counts d) always goal) in
          if is_zero d then refuse Uncovered "a discount of 0" else
          need negb (is_some (factor h)) || among ["C"; "F"; "Fc"]%string operator or "only C, F and Fc take a discount";
          word_in operator
            [("F", need is_empty bounds or "a reward's F takes no step bound";
                   value (For_each_step items) (if less d 1 then Sum else Sum_to_the_end));
             ("Fc", value (For_each_step items) Sum); ("C", value (For_each_step items) Sum);
             ("I", value (For_the_last_state items) Sum); ("S", value (For_each_step items) Average);
             ("F0", refuse Uncovered "F0")]%string until_a_formula
      | _ => until_a_formula
      end.

    Definition share (written : term) : result quantity :=
      do goal <- condition written; Ok (Value (Build_objective team who O None While_in_the_goal Average 1) always goal).
  End Operator.

  Definition operator_of (condition : term -> result formula) (h : heading term) (path : term) : result quantity :=
    do (team, who) <- sides_of h;
    if String.eqb (letter h) "P" then probability condition team who path
    else if String.eqb (letter h) "R" then expectation condition h team who path
    else share condition team who path.

  (** What has no operator, and neither "init" nor "deadlock", is one expression. *)
  Fixpoint formula_of (fuel : nat) (t : term) : result formula :=
    match fuel with O => too_deep | S fuel =>
    match of_the_state names unchanged Bool t with
    | Ok e => Ok (Plain e)
    | Refused (Build_refusal Uncovered _ _ _ as why) =>
        let condition := formula_of fuel in
        match t with
        | Name name =>
            match named name (defined names) with
            | Some (_, Formula body) | Some (_, Label body) => condition body
            | _ => word_in name [("""init""", Ok Initial); ("""deadlock""", Ok Deadlock)]%string (Refused why)
            end
        | Apply operator [a] => if String.eqb operator "!" then do f <- condition a; Ok (Not f) else Refused why
        | Apply operator [a; b] =>
            match named operator [("&", andb); ("|", orb); ("=>", implb); ("<=>", Bool.eqb)]%string with
            | Some join => do f <- condition a; do g <- condition b; Ok (Connective join f g)
            | None => match quantity_of fuel a, number b with Ok q, Ok bound => compared operator q bound | _, _ => Refused why end
            end
        | Query h path =>
            match threshold h with
            | Some (relation, written) =>
                do q <- operator_of condition h path; do bound <- number written;
                need String.eqb (letter h) "R" || Qle_bool 0 bound && Qle_bool bound 1 or "the probability bound is outside [0, 1]";
                compared relation q bound
            | None => refuse Malformed "a condition is needed here"
            end
        | Filter kind operand states =>
            if among ["exists"; "state"; "forall"]%string kind then
              do s <- condition states; do f <- condition operand;
              word_in kind [("exists", Ok (Somewhere s f)); ("forall", Ok (Not (Somewhere s (Not f))))]%string
                      (refuse Uncovered "the filter state of a condition")
            else refuse Uncovered ("the filter " +++ kind)
        | _ => Refused why
        end
    | Refused why => Refused why
    end end
  with quantity_of (fuel : nat) (t : term) : result quantity :=
    match fuel, t with
    | O, _ => too_deep
    | S fuel, Query h path => need negb (is_some (threshold h)) or "a number is needed here"; operator_of (formula_of fuel) h path
    | S fuel, Filter kind operand states =>
        match named kind [("max", (MAX, false)); ("min", (MIN, false)); ("state", (MAX, true))]%string with
        | Some (which, alone) => do s <- formula_of fuel states; do q <- quantity_of fuel operand; Ok (Extreme which alone s q)
        | None => refuse Uncovered ("the filter " +++ kind)
        end
    | _, _ => do e <- of_the_state names unchanged Double t; Ok (Amount e)
    end.

  (** Only to choose between two refusals. *)
  Fixpoint is_a_number (t : term) : bool :=
    match t with
    | Query h _ => negb (is_some (threshold h))
    | Filter kind operand _ => among ["max"; "min"]%string kind || String.eqb kind "state" && is_a_number operand
    | _ => false
    end.

  Definition property_in (t : term) : result property :=
    let of_initial t := match quantity_of deepest t, formula_of deepest t with
                        | Ok q, _ => Ok (How_much Initial q)
                        | _, Ok f => Ok (Whether f)
                        | Refused why, Refused other => Refused (if is_a_number t then why else other)
                        end in
    match t with
    | Filter kind operand states =>
        if String.eqb kind "range" then do s <- formula_of deepest states; do q <- quantity_of deepest operand; Ok (How_much s q)
        else of_initial t
    | _ => of_initial t
    end.
End Property.

(** A question's labels hide the model's. Each constant that it gives must be one that is left open. *)
Definition property_of (m : model) (q : question) : result property :=
  let old := names_of m in
  let clashes '(name, (_, own)) :=
    match own, named name (defined old) with
    | Label _, _ | Const _ None, Some (_, Const _ _) => false
    | _, found => is_some found || is_some (named name (slots old))
    end in
  let hides d := match snd (snd d) with Label _ => true | _ => false end in
  let all := filter hides (own_definitions q) ++ defined old ++ own_definitions q in
  let is_open name := match named name all with Some (_, Const _ None) => true | _ => false end in
  do _ <- once_each " is defined twice" (map fst (own_definitions q));
  do _ <- once_each " is given twice" (map fst (constants q));
  do _ <- each (fun '(name, _) => need is_open name or name +++ " is given, but is no constant without a value"; Ok tt) (constants q);
  if existsb clashes (own_definitions q) then refuse Uncovered "a definition of a name that the model has too"
  else property_in m {| defined := all; given := given old; slots := slots old |} (asked q).
