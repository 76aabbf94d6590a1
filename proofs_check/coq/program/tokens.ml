(* The words of the PRISM language, and a cursor on them. The end is the word "". *)

open Input

type token = { word : string; row : int; column : int; touches_next : bool }
type cursor = { tokens : token array; mutable position : int }

let is_letter c = c = '_' || ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z')
let is_alphanumeric c = is_letter c || is_digit c

let keywords =
  String.split_on_char ' '
    "bool const ctmc ctmdp dtmc endinit endmodule endrewards false init int max mdp min module pomdp pta rewards smg true"

let is_name word = word <> "" && is_letter word.[0] && String.for_all is_alphanumeric word && not (List.mem word keywords)

let cursor_on content =
  let size = String.length content in
  let at i = if i < size then content.[i] else '\n' in
  let rec past test i = if i < size && test content.[i] then past test (i + 1) else i in
  let in_a_line c = c <> '\n' && c <> '\r' in
  let has i symbol = i + String.length symbol <= size && String.sub content i (String.length symbol) = symbol in
  let end_of i =
    if is_letter (at i) then
      let j = past is_alphanumeric i in
      if at j = '\'' then j + 1 else j
    else if is_digit (at i) || (at i = '.' && is_digit (at (i + 1))) then
      let j = past is_digit i in
      let j = if at j = '.' && at (j + 1) <> '.' then past is_digit (j + 1) else j in
      let k = if at (j + 1) = '-' || at (j + 1) = '+' then j + 2 else j + 1 in
      if (at j = 'e' || at j = 'E') && is_digit (at k) then past is_digit k else j
    else if at i = '"' then
      let j = past (fun c -> c <> '"' && in_a_line c) (i + 1) in
      if at j = '"' then j + 1 else i + 1
    else
      match List.find_opt (has i) [ "<=>"; "<<"; ">>"; "=>"; "<="; ">="; "!="; "->"; ".." ] with
      | Some symbol -> i + String.length symbol
      | None -> i + 1
  in
  let is_gap i = String.contains " \t\n\r\011\012" (at i) || has i "//" in
  let rec scan i row start found =
    if i >= size then { word = ""; row; column = i - start + 1; touches_next = false } :: found
    else if has i "\r\n" then scan (i + 1) row start found
    else if not (in_a_line (at i)) then scan (i + 1) (row + 1) (i + 1) found
    else if has i "//" then scan (past in_a_line i) row start found
    else if is_gap i then scan (i + 1) row start found
    else if at i > '~' then uncovered "line %d: a character beyond ASCII, outside a comment" row
    else
      let j = end_of i in
      scan j row start ({ word = String.sub content i (j - i); row; column = i - start + 1; touches_next = not (is_gap j) } :: found)
  in
  { tokens = Array.of_list (List.rev (scan 0 1 0 [])); position = 0 }

let ahead c steps = c.tokens.(min (c.position + steps) (Array.length c.tokens - 1))
let peek c steps = (ahead c steps).word
let word c = peek c 0
let row c = (ahead c 0).row

let take c =
  let taken = word c in
  c.position <- c.position + 1;
  taken

let accept c wanted = word c = wanted && take c = wanted
let one_of c options = if List.mem (word c) options then Some (take c) else None

let refuse_at c kind cause = stop kind "line %d, column %d: %s" (row c) (ahead c 0).column cause
let surprise c expected =
  refuse_at c Checker.Malformed
    (Printf.sprintf "expected %s, found %s" expected (if word c = "" then "the end" else "'" ^ String.escaped (word c) ^ "'"))

let expect c wanted = if not (accept c wanted) then surprise c (if wanted = "" then "the end" else "'" ^ wanted ^ "'")
let name c = if is_name (word c) then take c else surprise c "a name"

(* OCaml does not promise an order of evaluation, so whatever reads several things uses these, or [let]. *)
let repeat_while goes_on read =
  let rec more found = if goes_on () then let next = read () in more (next :: found) else List.rev found in
  more []

let separated c separator read =
  let first = read () in
  first :: repeat_while (fun () -> accept c separator) read

let closed_by c closing read =
  let found = read () in
  expect c closing;
  found

(* On one line, without comments. *)
let written c =
  String.trim (String.concat "" (Array.to_list (Array.map (fun t -> if t.touches_next then t.word else t.word ^ " ") c.tokens)))
