(* The theorems on which `scalcg check --prove` rests. *)
From Coq Require Import Classical.
From Scalcg Require Export Steps.

Theorem smooth_step : Statements.smooth_step.
Proof.
  intros run L H40 bounded steps.
  destruct (gradient_is_bounded H40 bounded) as [G steepest], bounded as [radius within].
  exists (Rmax (2 * radius) G). pose proof (Rmax_l (2 * radius) G). pose proof (Rmax_r (2 * radius) G).
  intro k. destruct (steps k) as [step down]. pose proof (always_inside k steps) as inside. repeat split.
  - now apply f_falls.
  - now apply pair_is_curved.
  - pose proof (alpha_is_positive step). multiply (slope_rises_by_22 step) by (alpha k).
    rewrite (s_is_alpha_d step), !dot_homogeneous_r. lra.
  - now apply y_is_short.
  - generalize (triangle_minus (x (S k)) (x k)) (within _ inside) (within _ (always_inside (S k) steps)).
    unfold s. lra.
  - generalize (steepest _ inside). unfold g. lra.
Qed.

Theorem convex_step : Statements.convex_step.
Proof.
  intros run mu L H39 H40 steps k. destruct (steps k) as [step down]. cbv zeta. rewrite !norm_pow2.
  pose proof (always_inside k steps) as inside. pose proof (always_inside (S k) steps) as inside'.
  split; [exact (curvature_46 step down inside H40 H39) |]. split; [now apply y_is_short |].
  split; [apply (pair_is_within step down inside H40 H39) |]. split.
  - generalize (taylor H39 H40 _ _ inside inside') (taylor H39 H40 _ _ inside' inside).
    unfold y, s, g. expand. lra.
  - split; apply (theta_range step down inside H40 H39); [now left | now right].
Qed.

Theorem bounded_directions : Statements.bounded_directions.
Proof.
  intros run mu L c C H39 H40 steps [Hc bounds]. set (N := (C / c) ^ 2 + 1).
  assert (HN : 0 < N) by (note (0 <= (C / c) ^ 2); unfold N; lra).
  assert (angle : forall k, steep N (g k) (d k)).
  { intro k. destruct (bounds k) as [slope length]. note (0 <= ‖d k‖). note (0 <= c * ‖g k‖ ^ 2).
    assert (long : ‖d k‖ ^ 2 <= (C * ‖g k‖) ^ 2) by (apply pow_incr; lra).
    assert (sharp : (c * ‖g k‖ ^ 2) ^ 2 <= (- g k · d k) ^ 2) by (apply pow_incr; lra).
    multiply long by (‖g k‖ ^ 2). multiply sharp by ((C / c) ^ 2). note (0 <= (g k · d k) ^ 2).
    assert ((C / c) ^ 2 * (c * ‖g k‖ ^ 2) ^ 2 = C ^ 2 * ‖g k‖ ^ 4) by (field; lra).
    unfold steep, N. rewrite <- !norm_pow2. lra. }
  pose proof (bounded_below_if_convex H39 H40) as below.
  split; [now apply (steep_directions_converge L N) |].
  pose proof (fun k least => gap_shrinks (proj1 (steps k)) (proj2 (steps k)) (always_inside k steps)
                               H40 H39 N least HN (angle k)) as shrinks.
  cbv zeta in shrinks. set (share := _ / (L / mu * N)) in shrinks. exists (1 - share). split.
  - destruct (infimum_exists below) as [least Hleast]. specialize (shrinks O least Hleast). lra.
  - intros least k Hleast. apply (geometric (fun k => f (x k) - least)).
    intros j _. specialize (shrinks j least Hleast). lra.
Qed.

(* Both remaining proofs suppose that g stays away from 0, and contradict Zoutendijk's lemma. *)
Lemma by_contradiction (a : nat -> R) : (forall k, 0 < a k) ->
  (forall gamma, 0 < gamma -> (forall k, gamma <= a k) -> False) -> liminf_is_0 a.
Proof.
  intros sign impossible e N He. apply NNPP. intros never.
  assert (late : forall k, (N <= k)%nat -> e <= a k).
  { intros k Hk. apply Rnot_lt_le. intro. apply never. now exists k. }
  clear never. revert e He late. induction N as [| N IH]; intros e He late.
  - apply (impossible e He). intro. apply late. lia.
  - apply (IH (Rmin e (a N))); [now apply Rmin_pos |]. intros k Hk.
    destruct (Nat.eq_dec k N) as [-> | later]; [apply Rmin_r |].
    apply Rle_trans with e; [apply Rmin_l | apply late; lia].
Qed.

(** * Al-Baali, and Dai and Yuan: d'd / w^2 grows at most linearly *)

Lemma length_of_two_terms {V : Space} (g old : vector) a beta : 0 < g · g ->
  let d := a ⊙ g ⊕ beta ⊙ old in d · d <= beta ^ 2 * old · old + (g · d) ^ 2 / g · g.
Proof.
  intros nonzero d. note (0 <= (beta * g · old) ^ 2 / g · g).
  replace (d · d) with (beta ^ 2 * old · old + (g · d) ^ 2 / g · g - (beta * g · old) ^ 2 / g · g)
    by (unfold d; expand; field; lra). lra.
Qed.

Theorem al_baali_dai_yuan : Statements.al_baali_dai_yuan.
Proof.
  intros run L K w H40 below steps each.
  pose proof (fun k => proj1 (each k)) as weights. pose proof (fun k => proj2 (each k)) as form. clear each.
  apply by_contradiction; [intro; apply steps |]. intros gamma Hgamma away.
  assert (HK : 0 < K) by (generalize (weights O) (proj2 (steps O)); unfold downhill; nra).
  assert (signs : forall k, 0 < w k /\ 0 < d k · d k /\ 0 < - g k · d k).
  { intro k. destruct (steps k) as [_ down]. generalize (weights k) (d_is_not_null down).
    unfold downhill in down. lra. }
  apply (no_linear_growth (fun k => d k · d k / w k ^ 2) ((K / gamma) ^ 2)); [positive | | |].
  - intro k. destruct (signs k) as (? & ? & ?). positive.
  - intro k. destruct (signs k) as (? & ? & _), (signs (S k)) as (? & _ & down), (form k) as (a & b & new & small).
    assert (large : gamma ^ 2 <= g (S k) · g (S k)) by (rewrite <- norm_pow2; apply pow_incr; split; [lra | apply away]).
    note (0 < gamma ^ 2). set (beta := b * alpha k) in *.
    assert (nonzero : 0 < g (S k) · g (S k)) by lra.
    pose proof (length_of_two_terms (g (S k)) (d k) a beta nonzero) as length. cbv zeta in length.
    replace (a ⊙ _ ⊕ _) with (d (S k)) in length
      by (rewrite new, (s_is_alpha_d (proj1 (steps k))); unfold beta; same_vector).
    assert (old_part : beta ^ 2 <= (w (S k) / w k) ^ 2).
    { rewrite <- pow2_abs. apply pow_incr. split; [apply Rabs_pos | now apply le_div]. }
    assert (new_part : (g (S k) · d (S k)) ^ 2 / g (S k) · g (S k) <= (K * w (S k)) ^ 2 / gamma ^ 2).
    { apply Rmult_le_compat; try positive; [| now apply Rinv_le_contravar].
      destruct (weights (S k)) as (_ & _ & slope). clear - slope down. nra. }
    multiply old_part by (d k · d k). apply div_le; [positive |].
    replace (_ * w (S k) ^ 2) with (d k · d k * (w (S k) / w k) ^ 2 + (K * w (S k)) ^ 2 / gamma ^ 2)
      by (field; lra). lra.
  - apply finite_sum_by_comparison with zoutendijk_term (K ^ 2); [positive | | now apply (zoutendijk run L)].
    intro k. destruct (signs k) as (? & ? & ?), (weights k) as (Hw & slope & _). split; [positive |].
    replace (/ _) with (w k ^ 2 / d k · d k) by (field; lra). unfold zoutendijk_term. rewrite norm_pow2.
    multiply (pow_incr (w k) _ 2 (conj (Rlt_le _ _ Hw) slope)) by (/ d k · d k). lra.
Qed.

(** * Gilbert and Nocedal

   |d| must grow without bound. But then d barely turns, and so, with u = d / |d|, the quantity
   ln |d| - M u'x cannot rise. Since x is bounded, so is |d|. *)

Section GilbertNocedal.
Context {V : Space}.

Lemma barely_turns (old v p : vector) beta M X : let new := v ⊕ beta ⊙ old in
  0 <= beta -> 0 < ‖old‖ -> 0 < ‖new‖ -> ‖v‖ <= M -> ‖p‖ <= X ->
  old · p / ‖old‖ - new · p / ‖new‖ <= 2 * M * X / ‖new‖.
Proof.
  intros new Hbeta Hold Hnew Hv Hp. note (0 <= ‖v‖). note (0 <= ‖p‖).
  assert (stretch : - M <= ‖new‖ - beta * ‖old‖ <= M).
  { generalize (triangle v (beta ⊙ old)) (triangle_minus new v). fold new.
    replace (new ⊖ v) with (beta ⊙ old) by (unfold new; same_vector). rewrite norm_scaled; lra. }
  set (along := old · p / ‖old‖). assert (reach : - X <= along <= X).
  { multiply Hp by (‖old‖). destruct (cauchy old p). split; [apply le_div | apply div_le]; lra. }
  assert (- v · p <= M * X) by (generalize (cauchy v p); clear stretch reach; nra).
  apply le_div; [trivial |].
  replace (_ * ‖new‖) with ((‖new‖ - beta * ‖old‖) * along - v · p)
    by (unfold along; replace (new · p) with (v · p + beta * old · p) by (unfold new; now expand); field; lra).
  enough ((‖new‖ - beta * ‖old‖) * along <= M * X) by lra.
  clear - stretch reach. clearbody along. set (change := _ - _) in *. clearbody change. nra.
Qed.
End GilbertNocedal.

Lemma directions_grow {run : Run} L least : assumption_40 L -> (exists b, lower_bound b) ->
  downhill_wolfe_steps -> 0 < least -> (forall k, least <= - g k · d k) ->
  forall size, exists N, forall k, (N <= k)%nat -> size < ‖d k‖.
Proof.
  intros H40 below steps Hleast slope size. pose proof (Rmax_l size 1). pose proof (Rmax_r size 1).
  set (top := Rmax size 1) in *.
  destruct (eventually_small _ (least ^ 2 / top ^ 2) (terms_tend_to_0 _ (zoutendijk run L H40 below steps)))
    as [N small]; [positive |].
  exists N. intros k Hk. apply Rnot_le_lt. intros short. apply (Rlt_not_le _ _ (small k Hk)).
  pose proof (proj2 (norm_positive _) (d_is_not_null (proj2 (steps k)))). specialize (slope k).
  apply Rmult_le_compat; try positive; [nra |]. apply Rinv_le_contravar; [positive | apply pow_incr; lra].
Qed.

Theorem gilbert_nocedal : Statements.gilbert_nocedal.
Proof.
  intros run L H40 bounded steps form. apply by_contradiction; [intro; apply steps |].
  intros gamma Hgamma away. destruct (form gamma Hgamma away) as (c & M & Hc & each). clear form.
  assert (grows : forall size, exists N, forall k, (N <= k)%nat -> size < ‖d k‖).
  { apply (directions_grow L (c * gamma ^ 2) H40 (bounded_below_if_bounded H40 bounded) steps); [positive |].
    intro k. multiply (pow_incr gamma _ 2 (conj (Rlt_le _ _ Hgamma) (away k))) by c. destruct (each k). lra. }
  destruct bounded as [X within]. assert (near : forall k, ‖x k‖ <= X) by (intro; now apply within, always_inside).
  assert (HX : 0 <= X) by (apply Rle_trans with (‖x 0‖); [positive | apply near]).
  assert (HM : 0 <= M) by (destruct (each O) as (_ & v & _ & _ & Hv & _); note (0 <= ‖v‖); lra).
  assert (long : forall k, 0 < ‖d k‖) by (intro; apply norm_positive, d_is_not_null, steps).
  set (along k := d k · x k / ‖d k‖). set (potential k := ln (‖d k‖) - M * along k).
  destruct (grows (2 * M + 4 * M * M * X)) as [N large]. note (0 <= M * M * X).
  assert (falls : forall k, (N <= k)%nat -> potential (S k) <= potential k).
  { intros k Hk. destruct (steps k) as [step _], (each k) as (_ & v & b & new & Hv & size).
    pose proof (large k Hk). pose proof (large (S k) ltac:(lia)). pose proof (long k). pose proof (long (S k)).
    pose proof (alpha_is_positive step). pose proof (triangle v (b ⊙ s k)) as sum. rewrite <- new in sum.
    destruct size as [short | [Hbeta small]].
    { enough (‖b ⊙ s k‖ = Rabs b * ‖s k‖) by lra. apply sqrt_lem_1; try (pose proof (Rabs_pos b); positive).
      expand. rewrite <- norm_squared. generalize (pow2_abs b). simpl. intro E. nra. }
    rewrite (s_is_alpha_d step), norm_scaled in small by lra. set (beta := b * alpha k) in *.
    replace (b ⊙ s k) with (beta ⊙ d k) in * by (rewrite (s_is_alpha_d step); unfold beta; same_vector).
    rewrite norm_scaled in sum by trivial.
    assert (growth : ‖d (S k)‖ / ‖d k‖ <= 1 / 2 + beta) by (apply div_le; lra).
    pose proof (barely_turns (d k) v (x (S k)) beta M X) as turn. cbv zeta in turn. rewrite <- new in turn.
    multiply (turn Hbeta (long k) (long (S k)) Hv (near (S k))) by M.
    assert (2 * M * M * X / ‖d (S k)‖ <= 1 / 2) by (apply div_le; lra).
    assert (advance : d k · x (S k) / ‖d k‖ = along k + alpha k * ‖d k‖).
    { destruct step as (_ & _ & -> & _). unfold along. expand. rewrite <- norm_squared. field. lra. }
    generalize (ln_difference _ _ (long k) (long (S k))). unfold potential, along at 1. rewrite advance in *. lra. }
  assert (lower : forall k, (N <= k)%nat -> potential k <= potential N).
  { induction 1 as [| k Hk IH]; [lra | specialize (falls k Hk); lra]. }
  destruct (grows (exp (potential N + M * X))) as [N' huge]. set (k := (N + N')%nat).
  specialize (huge k ltac:(lia)). apply ln_increasing in huge; [rewrite ln_exp in huge | apply exp_pos].
  assert (reach : along k <= X).
  { apply div_le; [apply long |]. multiply (near k) by (‖d k‖). generalize (cauchy (d k) (x k)). lra. }
  multiply reach by M. specialize (lower k ltac:(lia)). unfold potential at 1 in lower. lra.
Qed.
