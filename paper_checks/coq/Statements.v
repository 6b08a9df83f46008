(* What is proved, with the numbers of Andrei (2008). This is the only file that you need to read.
   `nox -s prove` checks that the other files prove each Claim below, exactly as it stands here.
   The arithmetic is exact: nothing here is about rounding.

   How to read it:
     g k            is g_k, and g (next k) is g_{k+1}: an argument needs no brackets.
     A -> B -> C    is "if A and B, then C". /\ is "and", and \/ is "or".
     fun k => ...   is the function, or the sequence, that takes k to ...
     let a := ...   names a value for the lines that follow.
     Class          lists things that are given, and laws that they are assumed to meet.
     ⊕ ⊖ ⊙ ·        are the sum, difference, multiple and inner product of vectors.
     R, Rabs, %nat  are the real numbers, the absolute value, and a mark of whole numbers.
     Shipped.name   is a formula that was printed by running the solver's own code. *)
From Coq Require Import Reals.
From Scalcg Require Shipped.
Open Scope R_scope.

Definition Claim := Prop.
Notation next := S (only parsing).

(** * The setting *)

(* Any real inner-product space, of any dimension. The laws of vectors follow from these. *)
Class Space := {
  vector : Type;
  add : vector -> vector -> vector;
  scale : R -> vector -> vector;
  dot : vector -> vector -> R;
  dot_symmetric : forall u v, dot u v = dot v u;
  dot_additive : forall u v w, dot (add u v) w = dot u w + dot v w;
  dot_homogeneous : forall a u v, dot (scale a u) v = a * dot u v;
  dot_nonnegative : forall u, 0 <= dot u u;
  dot_separates : forall u v, (forall w, dot u w = dot v w) -> u = v
}.
Notation "u · v" := (dot u v) (at level 33, no associativity).
Notation "a ⊙ u" := (scale a u) (at level 40, left associativity).
Notation "u ⊕ v" := (add u v) (at level 50, left associativity).
Notation "u ⊖ v" := (add u (scale (-1) v)) (at level 50, left associativity).
Definition norm {V : Space} (u : vector) := sqrt (u · u).
Notation "‖ u ‖" := (norm u) (at level 20, u at level 50).

(* A function f with its gradient, and sequences of points, directions and step lengths.
   So `forall (run : Run)` means "in every space, for every such f and all such sequences". *)
Class Run := {
  space : Space;
  f : vector -> R;
  grad : vector -> vector;
  (* At each t, the derivative of f (u + t v) is the slope of the gradient along v. *)
  differentiable : forall u v t,
    derivable_pt_lim (fun t => f (u ⊕ t ⊙ v)) t (grad (u ⊕ t ⊙ v) · v);
  x : nat -> vector;
  d : nat -> vector;
  alpha : nat -> R;
  sigma1 : R;
  sigma2 : R;
  (* The paper has 0 < sigma1 <= sigma2 < 1, but most claims need only this. *)
  sigmas : 0 < sigma1 /\ sigma2 < 1
}.
#[global] Existing Instance space.

(* Un_cv and infinite_sum are the usual limits, defined by epsilon and N. *)
Definition tends_to_0 (a : nat -> R) := Un_cv a 0.
Definition liminf_is_0 (a : nat -> R) := forall e N, 0 < e -> exists k, (N <= k)%nat /\ a k < e.
Definition has_finite_sum (a : nat -> R) := exists total, infinite_sum a total.

Section Hypotheses.
Context {run : Run}.

Definition g k := grad (x k).
Definition s k := x (next k) ⊖ x k.
Definition y k := g (next k) ⊖ g k.
Definition downhill k := g k · d k < 0.

(** ** The function. (39) and (40) are assumed on the level set only, as in the paper. *)

Definition in_level_set u := f u <= f (x 0).
Definition assumption_39 mu := 0 < mu /\ forall u v, in_level_set u -> in_level_set v ->
  (grad u ⊖ grad v) · (u ⊖ v) >= mu * ‖u ⊖ v‖ ^ 2.
Definition assumption_40 L := 0 < L /\ forall u v, in_level_set u -> in_level_set v ->
  ‖grad u ⊖ grad v‖ <= L * ‖u ⊖ v‖.
Definition bounded_level_set := exists radius, forall u, in_level_set u -> ‖u‖ <= radius.
Definition lower_bound b := forall u, b <= f u.
Definition infimum least := lower_bound least /\ forall b, lower_bound b -> b <= least.

(** ** A step: (2), with the Wolfe conditions (21) and (22). A run ends if g is 0. *)

Definition wolfe_step k :=
  0 < ‖g k‖ /\ 0 < alpha k /\ x (next k) = x k ⊕ alpha k ⊙ d k /\
  Shipped.sufficient_decrease (f (x k)) (g k · d k) (alpha k) (f (x (next k))) sigma1 /\
  Shipped.curvature (g k · d k) (g (next k) · d k) sigma2.

Definition downhill_wolfe_steps := forall k, wolfe_step k /\ downhill k.

(** ** The directions *)

(* What the solver's formulas are given after step k, if the pair of step r is stored. This and
   the next are not printed from the code: they say what its `Step` and `Direction` mean. *)
Definition products k r := {|
  Shipped.gg := g (next k) · g (next k);  Shipped.gg_old := g k · g k;
  Shipped.gs := g (next k) · s k;         Shipped.gy := g (next k) · y k;
  Shipped.ss := s k · s k;                Shipped.ys := y k · s k;
  Shipped.yy := y k · y k;                Shipped.alpha := alpha k;
  Shipped.dd := d k · d k;                Shipped.gd_old := g k · d k;
  Shipped.f := f (x (next k));            Shipped.f_old := f (x k);
  Shipped.g_sr := g (next k) · s r;       Shipped.g_yr := g (next k) · y r;
  Shipped.y_sr := y k · s r;              Shipped.y_yr := y k · y r;
  Shipped.yr_sr := y r · s r;             Shipped.yr_yr := y r · y r |}.

(* The vector that their answer c stands for. *)
Definition combination k r c :=
  Shipped.on_g c ⊙ g (next k) ⊕ Shipped.on_s c ⊙ s k ⊕ Shipped.on_y c ⊙ y k
  ⊕ Shipped.on_sr c ⊙ s r ⊕ Shipped.on_yr c ⊙ y r.

(* theta_{k+1}, by (5) or by (33) to (36); and d_{k+1}, by (18) or by (31). *)
Definition spectral k := Shipped.spectral (products k k).
Definition anticipative k := Shipped.anticipative (products k k).
Definition either_scaling theta := theta = spectral \/ theta = anticipative.
Definition direction_18 k theta := combination k k (Shipped.restart_direction (products k k) theta).
Definition direction_31 k r theta :=
  combination k r (Shipped.standard_direction (products k r) theta).

(* A restart after step r stores the pair of step r by (28), and of step r + 1 by Step 7. *)
Definition as_in_28 (r : nat) := r.
Definition as_in_step_7 r := next r.
Definition either_pair stored := stored = as_in_28 \/ stored = as_in_step_7.

(* d_k is along -g, or a restart direction, or a standard one. The kinds may come in any order, and
   r may be any earlier step. So this covers every restart criterion, (24) and (25) among them.
   Here `theta r` is the paper's theta_{r+1}, which is computed from step r. *)
Definition scalcg_direction theta stored k :=
  (exists t, 0 < t /\ d k = - t ⊙ g k) \/
  (exists j, k = next j /\ d k = direction_18 j (theta j)) \/
  (exists j r, k = next j /\ (r < j)%nat /\ d k = direction_31 j (stored r) (theta r)).

(* The first N steps are those of the algorithm. Nothing is assumed of any later ones. *)
Definition steps_with theta stored N := either_scaling theta /\ either_pair stored /\
  forall k, (k < N)%nat -> wolfe_step k /\ scalcg_direction theta stored k.
Definition scalcg_steps N := exists theta stored, steps_with theta stored N.

(* The run of Theorem 2, which has restart steps only. *)
Definition restart_steps theta := d 0 = -1 ⊙ g 0 /\
  (forall k, d (next k) = direction_18 k (theta k)) /\ (forall k, 0 < ‖g k‖ -> wolfe_step k).

End Hypotheses.

(** * Descent. This needs no convexity. *)

(* The solver's searches ask for the strong form of (22). *)
Definition strong_wolfe_implies_22 : Claim := forall slope0 slope sigma,
  Shipped.strong_curvature slope0 slope sigma -> Shipped.curvature slope0 slope sigma.

(* So no formula divides by 0. (35) needs delta > 0: the solver's is in Shipped.anticipative. *)
Definition scalings_are_positive : Claim := forall (run : Run) k, wolfe_step k -> downhill k ->
  0 < ‖d k‖ /\ 0 < ‖s k‖ /\ 0 < y k · s k /\ 0 < spectral k /\ 0 < anticipative k.

Definition theorem_1 : Claim := forall (run : Run) k theta,
  wolfe_step k -> downhill k -> 0 < theta -> 0 < ‖g (next k)‖ ->
  let slope := g (next k) · direction_18 k theta in
  slope < 0 /\ slope <= - (g (next k) · s k) ^ 2 / (y k · s k).                           (* (23) *)

(* By these two, the algorithm can always go on until g is 0, if f is bounded below. *)
Definition scalcg_goes_downhill : Claim := forall (run : Run) theta stored N,
  steps_with theta stored N -> 0 < ‖g N‖ -> scalcg_direction theta stored N -> downhill N.

Definition wolfe_steps_exist : Claim := forall (run : Run) k,
  sigma1 <= sigma2 -> (exists b, lower_bound b) -> downhill k -> exists a, 0 < a /\
  Shipped.sufficient_decrease (f (x k)) (g k · d k) a (f (x k ⊕ a ⊙ d k)) sigma1 /\
  Shipped.strong_curvature (g k · d k) (grad (x k ⊕ a ⊙ d k) · d k) sigma2.

(** * Section 4 of the paper *)

(* Taylor's bounds, where the mean curvature from u along v lies between least and most. *)
Definition taylor_bounds : Claim := forall (run : Run) u v least most,
  (forall t, 0 < t < 1 -> least * t <= (grad (u ⊕ t ⊙ v) ⊖ grad u) · v <= most * t) ->
  least / 2 <= f (u ⊕ v) - f u - grad u · v <= most / 2.

(* These facts about f are derived, and not assumed. The first is that the level set is convex. *)
Definition mean_value_inequalities : Claim := forall (run : Run) mu L u v,
  assumption_39 mu -> assumption_40 L -> in_level_set u -> in_level_set v ->
  (forall t, 0 <= t <= 1 -> in_level_set (u ⊕ t ⊙ (v ⊖ u))) /\
  mu / 2 * ‖v ⊖ u‖ ^ 2 <= f v - f u - grad u · (v ⊖ u) <= L / 2 * ‖v ⊖ u‖ ^ 2.

Definition f_is_bounded_below : Claim := forall (run : Run) L,
  assumption_40 L -> (exists mu, assumption_39 mu) \/ bounded_level_set ->
  exists least, infimum least.

(* Of (41), this needs only the case x = x_{k+1}. *)
Definition lemma_1 : Claim := forall (run : Run) k L,
  wolfe_step k -> downhill k -> 0 < L -> ‖y k‖ <= L * ‖s k‖ ->
  alpha k >= (1 - sigma2) / L * Rabs (g k · d k) / ‖d k‖ ^ 2.                             (* (42) *)

Definition lemma_2 : Claim := forall (run : Run) mu L k,
  assumption_39 mu -> assumption_40 L -> in_level_set (x k) -> wolfe_step k -> downhill k ->
  ‖direction_18 k (spectral k)‖
    <= (2 / mu + 2 * L / mu ^ 2 + L ^ 2 / mu ^ 3) * ‖g (next k)‖.                         (* (44) *)

(* The paper's m bounds a Hessian from below. Then (39) holds with m, and that is all we need. *)
Definition lemma_3 : Claim := forall (run : Run) m mu L k, assumption_39 m ->
  assumption_39 mu -> assumption_40 L -> in_level_set (x k) -> wolfe_step k -> downhill k ->
  ‖direction_18 k (anticipative k)‖
    <= (1 / m + 2 * L / (m * mu) + 1 / mu + L ^ 2 / (m * mu ^ 2)) * ‖g (next k)‖.         (* (48) *)

Definition zoutendijk : Claim := forall (run : Run) L,
  assumption_40 L -> (exists b, lower_bound b) -> downhill_wolfe_steps ->
  has_finite_sum (fun k => (g k · d k) ^ 2 / ‖d k‖ ^ 2).                                  (* (51) *)

Definition series_52 : Claim := forall (run : Run) mu L theta,
  assumption_39 mu -> assumption_40 L -> either_scaling theta -> restart_steps theta ->
  (forall k, 0 < ‖g k‖) -> has_finite_sum (fun k => ‖g k‖ ^ 4 / ‖d k‖ ^ 2).               (* (52) *)

Definition theorem_2 : Claim := forall (run : Run) mu L theta,
  assumption_39 mu -> assumption_40 L -> either_scaling theta -> restart_steps theta ->
  (exists k, ‖g k‖ = 0) \/ tends_to_0 (fun k => ‖g k‖).

(** * The whole algorithm, which is what the abstract claims. The rate is ours. *)

Definition rate {run : Run} kappa :=
  2 * sigma1 * (1 - sigma2) / (3 * kappa ^ 2 * (1 + kappa + kappa ^ 2)).

(* Each step closes at least a fixed share c of the gap in f. *)
Definition linear_rate : Claim := forall (run : Run) mu L least N,
  assumption_39 mu -> assumption_40 L -> infimum least -> scalcg_steps N ->
  let c := rate (L / mu) in
  (forall k, (k < N)%nat -> 0 < c <= 1 /\ f (x (next k)) - least <= (1 - c) * (f (x k) - least)) /\
  f (x N) - least <= (1 - c) ^ N * (f (x 0) - least).

(* So x_k approaches the minimiser at a linear rate too. R^n has one; an incomplete space may not. *)
Definition linear_rate_of_x : Claim := forall (run : Run) mu L best N,
  assumption_39 mu -> assumption_40 L -> lower_bound (f best) -> scalcg_steps N ->
  ‖x N ⊖ best‖ ^ 2 <= (1 - rate (L / mu)) ^ N * (2 / mu * (f (x 0) - f best)).

Definition scalcg_converges : Claim := forall (run : Run) mu L,
  assumption_39 mu -> assumption_40 L -> (forall N, scalcg_steps N) -> tends_to_0 (fun k => ‖g k‖).

(** * Any method: the theorems on which `scalcg check --prove` rests its verdicts of convergence.
   They assume nothing of how a direction was chosen, so restarts may come at any step.

   That command assumes (40) and a bounded level set or, with --convex, (39) and (40). Either way
   the level set is bounded and f is bounded below, by convex_is_smooth and f_is_bounded_below.
   It then shows of a user's rule that its directions have one of the three forms below. *)

(* What it may use of each step, without --convex and with it. *)
Definition smooth_step : Claim := forall (run : Run) L,
  assumption_40 L -> bounded_level_set -> downhill_wolfe_steps -> exists M, forall k,
  f (x (next k)) < f (x k) /\ 0 < y k · s k /\ (1 - sigma2) * - (g k · s k) <= y k · s k /\
  ‖y k‖ <= L * ‖s k‖ /\ ‖s k‖ <= M /\ ‖g k‖ <= M.

Definition convex_step : Claim := forall (run : Run) mu L,
  assumption_39 mu -> assumption_40 L -> downhill_wolfe_steps -> forall k,
  let excess := f (x (next k)) - f (x k) - g k · s k in
  mu * ‖s k‖ ^ 2 <= y k · s k /\ ‖y k‖ <= L * ‖s k‖ /\ ‖y k‖ ^ 2 <= L * (y k · s k) /\
  mu / 2 * ‖s k‖ ^ 2 <= excess <= y k · s k - mu / 2 * ‖s k‖ ^ 2 /\
  1 / L <= spectral k <= 1 / mu /\ 1 / L <= anticipative k <= 1 / mu.

Definition convex_is_smooth : Claim := forall (run : Run) mu L,
  assumption_39 mu -> assumption_40 L -> bounded_level_set.

(* Gilbert and Nocedal's theorem, with any bounded v in place of -g. Their beta is b alpha_k, and
   the last inequality gives their property of that beta. c and M may depend on gamma. *)
Definition gilbert_nocedal_form {run : Run} c M := 0 < c /\ forall k,
  g k · d k <= - c * ‖g k‖ ^ 2 /\
  exists v b, d (next k) = v ⊕ b ⊙ s k /\ ‖v‖ <= M /\
    (Rabs b * ‖s k‖ <= M \/ 0 <= b * alpha k <= M * ‖s k‖).

Definition gilbert_nocedal : Claim := forall (run : Run) L,
  assumption_40 L -> bounded_level_set -> downhill_wolfe_steps ->
  (forall gamma, 0 < gamma -> (forall k, gamma <= ‖g k‖) -> exists c M, gilbert_nocedal_form c M) ->
  liminf_is_0 (fun k => ‖g k‖).

(* Al-Baali's argument for Fletcher-Reeves is the case w = g'g, and Dai and Yuan's is w = -g'd. *)
Definition al_baali_dai_yuan_form {run : Run} K w := forall k,
  (0 < w k /\ w k <= K * - (g k · d k) /\ - (g k · d k) <= K * w k) /\
  exists a b, d (next k) = a ⊙ g (next k) ⊕ b ⊙ s k /\ Rabs (b * alpha k) * w k <= w (next k).

Definition al_baali_dai_yuan : Claim := forall (run : Run) L K w,
  assumption_40 L -> (exists b, lower_bound b) -> downhill_wolfe_steps ->
  al_baali_dai_yuan_form K w -> liminf_is_0 (fun k => ‖g k‖).

(* Sufficient descent, by directions no longer than a multiple of g, gives a linear rate. *)
Definition bounded_form {run : Run} c C := 0 < c /\ forall k,
  g k · d k <= - c * ‖g k‖ ^ 2 /\ ‖d k‖ <= C * ‖g k‖.

Definition bounded_directions : Claim := forall (run : Run) mu L c C,
  assumption_39 mu -> assumption_40 L -> downhill_wolfe_steps -> bounded_form c C ->
  tends_to_0 (fun k => ‖g k‖) /\ exists q, 0 <= q < 1 /\
    forall least k, infimum least -> f (x k) - least <= q ^ k * (f (x 0) - least).

(** * The hypotheses can be met, so the theorems are not empty *)

(* For each n there is a Space whose vectors have any coordinates 0 to n, with the usual product. *)
Definition example_of_a_space : Claim := forall n, exists (V : Space) coordinate,
  (forall a, exists u : vector, forall i, (i <= n)%nat -> coordinate u i = a i) /\
  forall u v, u · v = sum_f_R0 (fun i => coordinate u i * coordinate v i) n.

(* Take f = |u|^2 / 2, start anywhere but at 0, and halve x at each step. That run never ends, and
   meets the hypotheses of every theorem above. Each direction is both (18) and (31). *)
Definition example_of_a_run : Claim := forall (V : Space) (start : vector), 0 < ‖start‖ ->
  exists run : Run, @space run = V /\ sigma1 = 1 / 10000 /\ sigma2 = 9 / 10 /\
  assumption_39 1 /\ assumption_40 1 /\ bounded_level_set /\ (exists best, lower_bound (f best)) /\
  downhill_wolfe_steps /\
  (forall theta stored N, either_scaling theta -> either_pair stored -> steps_with theta stored N) /\
  (forall theta, either_scaling theta -> restart_steps theta /\
     forall k stored r, d (next k) = direction_31 k stored (theta r)) /\
  gilbert_nocedal_form 1 (‖x 0‖) /\ al_baali_dai_yuan_form 1 (fun k => ‖g k‖ ^ 2) /\ bounded_form 1 1.
