#lang racket
;; A PLT Redex model of lambda-ref, as an `exec:` client (docs/protocol.md).
;; Usage: twinstep fuzz lambda-ref --right 'exec:racket lambda_ref.rkt'
(require redex/reduction-semantics json)

;; Variables are strings, so that none collides with a keyword. A type is its list of words.
(define-language L
  (e ::= v x (app e e) (seq e e) (assign e e) (if e e e) (op e))
  (op ::= ref deref succ pred iszero)
  (v ::= unit true false n (abs x any e) (loc n))
  (E ::= hole (app E e) (app v E) (seq E e) (assign E e) (assign v E) (if E e e) (op E))
  (μ ::= (v ...))            ; location n is the nth cell
  (n ::= natural)
  (x ::= string))

;; Only closed values are ever substituted, so capture cannot happen.
(define-metafunction L
  [(subst x x any_v) any_v]
  [(subst (abs x any_τ any_e) x any_v) (abs x any_τ any_e)]
  [(subst (abs x_other any_τ any_e) x any_v) (abs x_other any_τ (subst any_e x any_v))]
  [(subst (any ...) x any_v) ((subst any x any_v) ...)]
  [(subst any x any_v) any])

(define red
  (reduction-relation L
    (--> ((in-hole E (ref v)) (v_0 ...))
         ((in-hole E (loc ,(length (term (v_0 ...))))) (v_0 ... v)) E-RefV)
    (--> ((in-hole E (deref (loc n))) μ)
         ((in-hole E ,(list-ref (term μ) (term n))) μ) E-DerefLoc)
    (--> ((in-hole E (assign (loc n) v)) μ)
         ((in-hole E unit) ,(list-set (term μ) (term n) (term v))) E-Assign)
    (==> (app (abs x any e) v) (subst e x v) E-AppAbs)
    (==> (seq unit e) e E-SeqNext)
    (==> (if true e_1 e_2) e_1 E-IfTrue)
    (==> (if false e_1 e_2) e_2 E-IfFalse)
    (==> (pred 0) 0 E-PredZero)
    (==> (pred n) ,(sub1 (term n)) (side-condition (positive? (term n))) E-PredSucc)
    (==> (iszero 0) true E-IszeroZero)
    (==> (iszero n) false (side-condition (positive? (term n))) E-IszeroSucc)
    with
    [(--> ((in-hole E before) μ) ((in-hole E after) μ)) (==> before after)]))

;; `succ` of a numeral is the next numeral, and takes no step.
(define (fold-numerals e)
  (match (if (list? e) (map fold-numerals e) e)
    [`(succ ,(? integer? n)) (add1 n)]
    [other other]))

(define (parse text)
  (define spellings #hash(("\\" . "λ") ("lambda" . "λ") ("->" . "→") ("≔" . ":=")))
  (define words
    (for/list ([word (regexp-match* #px"[A-Za-z0-9_']+|:=|->|\\S" (regexp-replace* #px"#[^\n]*" text ""))])
      (hash-ref spellings word word)))
  (define (peek) (if (null? words) "" (car words)))
  (define (next!) (begin0 (peek) (set! words (if (null? words) '() (cdr words)))))
  (define (accept! word) (and (equal? (peek) word) (next!)))
  (define (before! word parsed)
    (if (accept! word) parsed (error 'parse "expected `~a`, found `~a`" word (peek))))
  (define (sequence)
    (define head (expression))
    (if (accept! ";") `(seq ,head ,(sequence)) head))
  (define (expression)
    (cond
      [(accept! "λ") (list 'abs (before! ":" (next!)) (before! "." (type)) (sequence))]
      [(accept! "if") (list 'if (before! "then" (sequence)) (before! "else" (sequence)) (expression))]
      [else (let applied ([e (operand)])
              (cond [(accept! ":=") `(assign ,e ,(expression))]
                    [(member (peek) '("" ")" ";" "then" "else")) e]
                    [else (applied `(app ,e ,(operand)))]))]))
  (define (operand)
    (match (if (member (peek) '("λ" "if")) 'binder (next!))
      ['binder (expression)]
      ["(" (before! ")" (sequence))]
      ["!" `(deref ,(operand))]
      [(and word (or "ref" "succ" "pred" "iszero")) (list (string->symbol word) (operand))]
      [(and word (or "unit" "true" "false")) (string->symbol word)]
      [word (if (regexp-match? #px"^\\d+$" word) (string->number word) word)]))
  (define (type)
    (define left (simple-type))
    (if (accept! "→") `("Fun" ,@left ,@(type)) left))
  (define (simple-type)
    (match (next!)
      ["(" (before! ")" (type))]
      ["Ref" (cons "Ref" (simple-type))]
      [base (list base)]))
  (before! "" (sequence)))

;; The layout of docs/languages/lambda-ref.md.
(define (state config)
  (define nodes '())
  (define (node! id kind attrs . more)
    (set! nodes (cons (apply hasheq 'id id 'kind kind 'attrs attrs more) nodes))
    (hasheq 'ref id))
  (define (describe e scope)
    (define (term-node! kind attrs) (node! (length nodes) (symbol->string kind) attrs))
    (match e
      ['unit "unit"]
      [(or 'true 'false) (eq? e 'true)]
      [(? integer?) e]
      [(? string?) (format "v~a" (index-of scope e))]
      [`(loc ,n) (hasheq 'ref (format "cell ~a" n))]
      [`(abs ,x ,τ ,body) (term-node! 'abs (hasheq 'type τ 'of (describe body (cons x scope))))]
      [(cons kind parts) (term-node! kind (hasheq 'of (map (λ (part) (describe part scope)) parts)))]))
  (for ([v (second config)] [n (in-naturals)])
    (node! (format "cell ~a" n) "cell" (hasheq 'value (describe v '())) 'age n))
  (define root (hasheq 'attrs (hasheq 'term (describe (first config) '()))))
  (hasheq 'root root 'nodes nodes))

(define/match (outcome e)
  [((cons 'abs _)) (hasheq 'value "<fun>")]
  [((cons 'loc _)) (hasheq 'value "<loc>")]
  [((cons _ _)) (hasheq 'error "stuck")]
  [(_) (hasheq 'value (~a e))])

;; Gives the reply for a configuration, and its named successors.
(define (arrive rule unfolded)
  (define config (fold-numerals unfolded))
  (define successors (apply-reduction-relation/tag-with-names red config))
  (define reply (hasheq 'rule rule 'state (state config)))
  (values (match successors
            ['() (hash-set reply 'outcome (outcome (first config)))]
            [(list _) reply]
            [_ (hasheq 'crash "two rules apply")])
          successors))

(module+ main
  (for/fold ([successors '()] #:result (void)) ([line (in-lines)])
    (define request (string->jsexpr line))
    (define-values (answer next)
      (match (hash-ref request 'type)
        ;; Redex would take minutes over one of the largest programs.
        ["hello" (values (hasheq 'protocol 1 'hidden '("line") 'unsupported '("long-tails")) '())]
        ["start" (arrive "" (list (parse (hash-ref request 'program)) '()))]
        ["step" (apply arrive (first successors))]))
    (write-json answer)
    (newline)
    (flush-output)
    next))
