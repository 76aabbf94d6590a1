(* The grammar of expressions and of properties. *)

open Checker
open Input
open Tokens

(* A property may have operators and labels, and take some liberties. Within a path, F and the like are operators. *)
type mode = In_model | In_property | In_path

let irregular c mode cause = if mode = In_model then refuse_at c Malformed cause
let not_covered c feature = refuse_at c Uncovered feature

(* From the loosest to the tightest. ? : is looser than all, and unary minus is tighter: -x^2 is (-x)^2. *)
let levels =
  [ [ "=>" ]; [ "<=>" ]; [ "|" ]; [ "&" ]; [ (* ! *) ]; [ "="; "!=" ]; [ "<"; "<="; ">"; ">=" ]; [ "+"; "-" ]; [ "*"; "/" ]; [ "^"; "%" ] ]

let negation, tightest = (4, List.length levels)
let level_of operator = List.fold_left max (-1) (List.mapi (fun level own -> if List.mem operator own then level else -1) levels)
let functions = [ "min"; "max"; "floor"; "ceil"; "round"; "pow"; "mod"; "log" ]
let comparisons = [ "<"; "<="; ">"; ">=" ]
let truth_literal b = Literal (Bool, of_int (Bool.to_int b))

(* Storm's %, whose sign is the dividend's. *)
let remainder a b =
  let minus x = Apply ("-", [ x ]) in
  Apply ("?", [ Apply ("<", [ a; Literal (Int, of_int 0) ]); minus (Call ("mod", [ minus a; b ])); Call ("mod", [ a; b ]) ])

let quoted c mode =
  let size = String.length (word c) in
  if size < 2 || (word c).[0] <> '"' then surprise c "a name in double quotes";
  if not (is_name (String.sub (word c) 1 (size - 2))) then irregular c mode "this is reserved, or not a name";
  take c

let unquoted text = String.sub text 1 (String.length text - 2)
let is_quoted c = String.starts_with ~prefix:"\"" (word c)
let without_prime word = if String.ends_with ~suffix:"'" word then String.sub word 0 (String.length word - 1) else word

(* To PRISM, 07 is a double. *)
let literal c mode =
  let digits = word c in
  let is_int = String.for_all is_digit digits && (digits.[0] <> '0' || digits = "0") and value = rational digits in
  if is_int && Zarith.numbits value.qnum > 31 then irregular c mode "an integer is at most 2147483647";
  (match split_at '.' digits with
  | _, Some after when after = "" || not (is_digit after.[0]) -> irregular c mode "a decimal point needs a digit after it"
  | _ -> ());
  ignore (take c);
  Literal ((if is_int then Int else Double), value)

(* Storm's words are no keywords, so they make an operator only before "=?" or as in ">= 1/2 [". *)
let operator_words = List.concat_map (fun letter -> [ letter; letter ^ "max"; letter ^ "min" ]) [ "P"; "R"; "S"; "LRA" ]

let is_at_an_operator c =
  let rec opens steps =
    match peek c steps with
    | "[" -> true
    | "]" | "" | "&" | "|" | "?" | "=" | "F" | "G" | "X" | "U" | "W" | "R" -> false
    | other -> (not (List.mem other comparisons)) && opens (steps + 1)
  in
  List.mem (word c) [ "P"; "Pmax"; "Pmin"; "R"; "Rmax"; "Rmin"; "S" ]
  || (List.mem (word c) operator_words && ((peek c 1, peek c 2) = ("=", "?") || (List.mem (peek c 1) comparisons && opens 2)))

let rec expression c mode =
  let left = conditional c mode in
  if mode = In_path && List.mem (word c) [ "U"; "W"; "R" ] then temporal c [ left ] else left

and conditional c mode =
  let test = binary c mode 0 in
  if not (accept c "?") then test
  else
    let yes = if mode = In_model then binary c mode 0 else conditional c mode in
    expect c ":";
    Apply ("?", [ test; yes; conditional c mode ])

and binary c mode loosest =
  let rec more left =
    let level = level_of (word c) in
    if level < loosest then left
    else (
      if word c = "<" && peek c 1 = "-" && (ahead c 0).touches_next then irregular c mode "PRISM reads <- as an arrow";
      let operator = take c in
      let right = binary c mode (if operator = "=>" || operator = "^" then level else level + 1) in
      more (if operator = "%" then remainder left right else Apply ((if operator = "^" then "pow" else operator), [ left; right ])))
  in
  if word c = "!" && loosest > negation then irregular c mode "a negation needs brackets here";
  more
    (match one_of c [ "!"; "-" ] with
    | Some operator -> Apply (operator, [ binary c mode (if operator = "!" then negation else tightest) ])
    | None -> if mode = In_model then atom c mode else property_atom c mode)

and atom c mode =
  let first = word c in
  if first <> "" && (is_digit first.[0] || (String.length first > 1 && first.[0] = '.' && is_digit first.[1])) then literal c mode
  else if (first = "func" || List.mem first functions) && peek c 1 = "(" then (
    let called = closed_by c "(" (fun () -> take c) in
    let named () = match one_of c functions with Some found -> found | None -> surprise c "a function" in
    let called = if called = "func" then closed_by c "," named else called in
    Call (called, closed_by c ")" (fun () -> separated c "," (fun () -> expression c mode))))
  else if is_name first then Name (take c)
  else if is_name (without_prime first) then Primed (without_prime (take c))
  else if first = "true" || first = "false" then truth_literal (take c = "true")
  else if accept c "(" then closed_by c ")" (fun () -> expression c mode)
  else surprise c "an expression"

and property_atom c mode =
  match (word c, peek c 1) with
  | ("F" | "G" | "X"), _ when mode = In_path -> temporal c []
  | "<<", _ | "[", "[" -> coalition c
  | _ when is_at_an_operator c -> operator c None false
  | "filter", "(" -> filter c
  | _ when is_quoted c -> Name (quoted c mode)
  | first, _ when List.mem (String.lowercase_ascii first) [ "true"; "false" ] -> truth_literal (String.lowercase_ascii (take c) = "true")
  | ("E" | "A"), _ -> not_covered c "CTL path quantifiers"
  | ("multi" | "and" | "quantile"), "(" -> not_covered c "several objectives, and quantiles"
  | ("F" | "G" | "X" | "U" | "W"), _ -> surprise c "an expression"
  | _ -> atom c mode

and temporal c left =
  let operator = take c and bound () = conditional c In_path in
  if word c = "{" || word c = "^" then not_covered c "reward bounds on a path";
  let relation = Option.value (one_of c ("[" :: "=" :: comparisons)) ~default:"" in
  let steps =
    match relation with
    | "" -> []
    | "[" -> let first = closed_by c "," bound in [ first; closed_by c "]" bound ]
    | _ -> [ bound () ]
  in
  Path (operator, left @ [ conditional c In_path ], relation, steps)

and coalition c =
  let can_secure = take c = "<<" || take c <> "[" in
  let is_member () = word c = "*" || is_name (word c) || (word c <> "" && String.for_all is_digit (word c)) in
  let members = repeat_while is_member (fun () -> let member = take c in ignore (accept c ","); member) in
  List.iter (expect c) (if can_secure then [ ">>" ] else [ "]"; "]" ]);
  let rec bracketed () =
    if accept c "(" then closed_by c ")" bracketed
    else if List.mem (word c) operator_words then operator c (Some members) can_secure
    else surprise c "a P, R or S operator"
  in
  bracketed ()

and operator c members can_secure =
  let title = take c and number () = conditional c In_property in
  let letter = if title.[0] = 'L' then "S" else String.sub title 0 1 in
  let discount () = List.iter (expect c) [ "disc"; "=" ]; Some (number ()) in
  let structure, factor =
    if letter = "R" && accept c "{" then
      closed_by c "}" (fun () ->
          if (not (is_quoted c)) && peek c 1 = "=" then (None, discount ())
          else
            let structure = if is_quoted c then Inl (unquoted (quoted c In_property)) else Inr (number ()) in
            (Some structure, if accept c "," then discount () else None))
    else (None, None)
  in
  let ends suffix = String.ends_with ~suffix title in
  let direction = if ends "max" then Some "max" else if ends "min" then Some "min" else one_of c [ "max"; "min" ] in
  let threshold =
    match one_of c comparisons with Some relation -> Some (relation, number ()) | None -> List.iter (expect c) [ "="; "?" ]; None
  in
  expect c "[";
  let path, factor =
    match letter with "R" -> reward_form c factor | "P" -> (expression c In_path, None) | _ -> (expression c In_property, None)
  in
  let query = Query ({ letter; members; can_secure; maximizes = Option.map (( = ) "max") direction; threshold; structure; factor }, path) in
  closed_by c "]" (fun () -> if accept c "{" then old_filter c query (Option.is_some threshold) else query)

(* Storm has the discount here: Cdiscount=0.9, and C<=k discount=0.9. *)
and reward_form c factor =
  let number () = conditional c In_property in
  let discount () = if Option.is_some factor then refuse_at c Malformed "the discount is given twice"; expect c "="; Some (number ()) in
  match (word c, peek c 1) with
  | ("S" | "LRA" | "MP"), ("]" | "{") -> ignore (take c); (Path ("S", [], "", []), factor)
  | ("Fc" | "F0"), _ -> let form = take c in (Path (form, [ number () ], "", []), factor)
  | "I", _ -> List.iter (expect c) [ "I"; "=" ]; (Path ("I", [], "<=", [ number () ]), factor)
  | "Cdiscount", _ -> ignore (take c); (Path ("C", [], "", []), discount ())
  | "C", _ ->
      ignore (take c);
      let path = if accept c "<=" then Path ("C", [], "<=", [ number () ]) else Path ("C", [], "", []) in
      (path, if accept c "discount" then discount () else factor)
  | _ -> (expression c In_path, factor)

(* {states}, and then {min}, {max} or both. *)
and old_filter c query has_threshold =
  let states = closed_by c "}" (fun () -> expression c In_property) in
  let extreme () = match one_of c [ "min"; "max" ] with Some found -> found | None -> surprise c "min or max" in
  let ends = List.sort_uniq compare (repeat_while (fun () -> accept c "{") (fun () -> closed_by c "}" extreme)) in
  Filter ((match ends with _ when has_threshold -> "forall" | [] -> "state" | [ one ] -> one | _ -> "range"), query, states)

and filter c =
  List.iter (expect c) [ "filter"; "(" ];
  let kind = match closed_by c "," (fun () -> take c) with "+" -> "sum" | "&" -> "forall" | "|" -> "exists" | other -> other in
  let operand = expression c In_property in
  Filter (kind, operand, closed_by c ")" (fun () -> if accept c "," then expression c In_property else truth_literal true))

let definition_words = [ "const"; "prob"; "rate"; "formula"; "label" ]

(* Up to its semicolon. *)
let definition c mode =
  let line = if mode = In_model then row c else 0 in
  let body () = expect c "="; expression c mode in
  let constant sort = let own = name c in (own, Const (sort, if word c = "=" then Some (body ()) else None)) in
  let own, meaning =
    match take c with
    | "formula" -> let own = name c in (own, Formula (body ()))
    | "label" -> let own = quoted c mode in (own, Label (body ()))
    | "const" -> constant (match one_of c [ "int"; "double"; "bool" ] with Some "double" -> Double | Some "bool" -> Bool | _ -> Int)
    | _ -> constant Double
  in
  (own, (line, meaning))
