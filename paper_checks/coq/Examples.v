(* A space and a run that meet the hypotheses of the theorems. *)
From Scalcg Require Export Paper.
Set Default Proof Using "All".

(** * R^n, built up one coordinate at a time *)

Definition the_line : Space.
Proof.
  refine {| vector := R; add := Rplus; scale := Rmult; dot := Rmult |}; try (intros; nra).
  intros u v same. generalize (same 1). lra.
Defined.

Definition one_more_dimension (V : Space) : Space.
Proof.
  refine {| vector := vector * R;
            add u v := (fst u ⊕ fst v, snd u + snd v);
            scale a u := (a ⊙ fst u, a * snd u);
            dot u v := fst u · fst v + snd u * snd v |}; simpl.
  1-3: intros; expand; ring.
  - intro u. positive.
  - intros [u a] [v b] same. simpl in same.
    assert (a = b) as -> by (generalize (same (0 ⊙ u, 1)); simpl; expand; lra).
    f_equal. apply dot_separates. intro w. generalize (same (w, 0)). simpl. lra.
Defined.

Theorem example_of_a_space : Statements.example_of_a_space.
Proof.
  intro n. induction n as [| n (V & coordinate & any & product)].
  - exists the_line, (fun u _ => u). split; [| reflexivity].
    intro a. exists (a O). intros i Hi. f_equal. lia.
  - exists (one_more_dimension V), (fun u i => if (i <=? n)%nat then coordinate (fst u) i else snd u).
    split.
    + intro a. destruct (any a) as [u Hu]. exists (u, a (S n)). intros i Hi.
      destruct (Nat.leb_spec i n); simpl; [now apply Hu | f_equal; lia].
    + intros u v. rewrite tech5. destruct (Nat.leb_spec (S n) n); [lia |]. simpl. rewrite product.
      f_equal. apply sum_eq. intros i Hi. destruct (Nat.leb_spec i n); [trivial | lia].
Qed.

(** * Halving x on f = |u|^2 / 2 *)

Lemma half_square_is_differentiable {V : Space} (u v : vector) t :
  derivable_pt_lim (fun t => (u ⊕ t ⊙ v) · (u ⊕ t ⊙ v) / 2) t ((u ⊕ t ⊙ v) · v).
Proof.
  intros e He.
  destruct (plus_parabola _ _ (u · v) (v · v / 2) (derivable_pt_lim_const (u · u / 2)) t e He) as [room near].
  exists room. intros h moved small. eapply Rle_lt_trans; [right | exact (near h moved small)].
  f_equal. unfold fct_cte. expand. now field.
Qed.

Lemma usual_sigmas : 0 < 1 / 10000 /\ 9 / 10 < 1.
Proof. lra. Qed.

Definition halving {V : Space} (start : vector) : Run := {|
  space := V; f u := u · u / 2; grad u := u; differentiable := half_square_is_differentiable;
  x k := (1 / 2) ^ k ⊙ start; d k := -1 ⊙ ((1 / 2) ^ k ⊙ start); alpha _ := 1 / 2;
  sigmas := usual_sigmas |}.

Lemma secant_keeps_identity {V : Space} (minus_H : vector -> vector) s g : 0 < s · s ->
  (forall z, minus_H z = -1 ⊙ z) -> bfgs minus_H s s g = -1 ⊙ g.
Proof. intros long identity. unfold bfgs. rewrite identity. read_off. same_vector. Qed.

Section Halving.
Context {run : Run}.
Hypothesis half_square : forall u, f u = u · u / 2.
Hypothesis identity : forall u, grad u = u.
Hypothesis halves : forall k, alpha k = 1 / 2 /\ d k = -1 ⊙ x k /\ x (S k) = 1 / 2 ⊙ x k.
Hypothesis usual : sigma1 = 1 / 10000 /\ sigma2 = 9 / 10.
Hypothesis away : 0 < ‖x 0‖.

(* Writes everything about steps k and k + 1 in terms of x_k. *)
Ltac in_terms_of k :=
  unfold downhill, y, s, g; rewrite ?identity, ?half_square, ?norm_pow2;
  rewrite ?(proj1 (proj2 (halves (S k))));
  rewrite ?(proj1 (halves k)), ?(proj1 (proj2 (halves k))), ?(proj2 (proj2 (halves k))).

Lemma never_ends k : 0 < x k · x k.
Proof. induction k; [now apply norm_positive | in_terms_of k; expand; lra]. Qed.

Lemma meets_39_and_40 : assumption_39 1 /\ assumption_40 1.
Proof. repeat split; try lra; intros; rewrite !identity, ?norm_pow2; lra. Qed.

Lemma meets_wolfe : downhill_wolfe_steps.
Proof.
  intro k. pose proof (never_ends k). unfold wolfe_step. rewrite test_21, test_22, norm_positive.
  destruct usual as [-> ->]. in_terms_of k. repeat split; solve [expand; lra | same_vector].
Qed.

Lemma meets_18_and_31 theta k stored r : either_scaling theta ->
  d (S k) = direction_18 k (theta r) /\ d (S k) = direction_31 k stored (theta r).
Proof.
  intros scaling. destruct meets_39_and_40 as [H39 H40].
  assert (theta r = 1) as ->.
  { destruct (meets_wolfe r) as [step down].
    generalize (theta_range step down (always_inside r meets_wolfe) H40 H39 theta scaling). lra. }
  assert (curved : forall j, 0 < y j · s j) by (intro; apply pair_is_curved; apply meets_wolfe).
  assert (secant : forall j, y j = s j) by (intro; unfold y, g; now rewrite !identity).
  rewrite direction_18_is_one_update, direction_31_is_two_updates, !secant by trivial.
  replace (d (S k)) with (-1 ⊙ g (S k)) by (now in_terms_of k).
  split; symmetry; repeat (apply secant_keeps_identity; [rewrite <- secant at 1; apply curved | intro]);
    reflexivity.
Qed.

Lemma meets_theorem_2 theta : either_scaling theta -> restart_steps theta.
Proof.
  intros scaling. split; [now in_terms_of O |].
  split; intro k; [now apply (meets_18_and_31 theta k k k) | intro; apply meets_wolfe].
Qed.

Lemma meets_bounded_form : bounded_form 1 1.
Proof. split; [lra |]. intro k. in_terms_of k. rewrite norm_opposite. expand. lra. Qed.

Lemma meets_gilbert_nocedal : gilbert_nocedal_form 1 (‖x 0‖).
Proof.
  split; [lra |]. intro k. split; [apply meets_bounded_form |]. exists (d (S k)), 0.
  split; [same_vector |]. split; [| right; note (0 <= ‖x 0‖ * ‖s k‖); lra].
  rewrite (proj1 (proj2 (halves (S k)))), norm_opposite. apply sqrt_le_1_alt.
  generalize (always_inside (S k) meets_wolfe). unfold in_level_set. rewrite !half_square. lra.
Qed.

(* With Fletcher and Reeves's beta, which is 1/4 here. *)
Lemma meets_al_baali : al_baali_dai_yuan_form 1 (fun k => ‖g k‖ ^ 2).
Proof.
  intro k. pose proof (never_ends k). split; [in_terms_of k; expand; lra |].
  exists (-1 / 2), (1 / 2). in_terms_of k. split; [same_vector |]. rewrite Rabs_pos_eq; expand; lra.
Qed.

Lemma meets_everything :
  assumption_39 1 /\ assumption_40 1 /\ bounded_level_set /\ (exists best, lower_bound (f best)) /\
  downhill_wolfe_steps /\
  (forall theta stored N, either_scaling theta -> either_pair stored -> steps_with theta stored N) /\
  (forall theta, either_scaling theta -> restart_steps theta /\
     forall k stored r, d (S k) = direction_31 k stored (theta r)) /\
  gilbert_nocedal_form 1 (‖x 0‖) /\ al_baali_dai_yuan_form 1 (fun k => ‖g k‖ ^ 2) /\ bounded_form 1 1.
Proof.
  destruct meets_39_and_40 as [H39 H40].
  repeat match goal with |- _ /\ _ => split end;
    auto using meets_wolfe, meets_gilbert_nocedal, meets_al_baali, meets_bounded_form.
  - exact (level_set_is_bounded H39 H40).
  - exists (0 ⊙ x 0). intro u. rewrite !half_square. expand. note (0 <= u · u). lra.
  - intros. apply restarts_are_steps; auto using meets_theorem_2. apply meets_wolfe.
  - intros theta either. split; [now apply meets_theorem_2 | intros; now apply meets_18_and_31].
Qed.
End Halving.

Theorem example_of_a_run : Statements.example_of_a_run.
Proof.
  intros V start away. exists (halving start). do 3 (split; [reflexivity |]).
  apply meets_everything; simpl; auto.
  - intro k. repeat split. same_vector.
  - rewrite norm_scaled; lra.
Qed.
