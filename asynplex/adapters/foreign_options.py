"""The options of HiGHS, Gurobi and the modelling tools, and what each of them means in asynplex.

Names are compared without regard to case or underscores, so "threads" is also Gurobi's "Threads".
"""

from typing import Any

# The other names of each option that has an effect here.
SYNONYMS = {
    "cores": "threads num_threads nthreads max_threads",
    "iteration_limit": "maxiter max_iters simplex_iteration_limit",
    "tolerance": """
        primal_feasibility_tolerance dual_feasibility_tolerance kkt_tolerance FeasibilityTol OptimalityTol""",
    "objective_limit": "objective_bound Cutoff",
    "log_file": "logPath log_fn",
}

FLAG_WORDS = {"on": True, "true": True, "off": False, "false": False}

# The other solvers' values of these options, and ours for each. None leaves the choice to another option.
VALUES: dict[str, dict[Any, Any]] = {
    "solver": {"choose": "auto", "simplex": "dual", "ipm": "barrier", "ipx": "barrier", "hipo": "barrier"},
    "simplex_strategy": {0: None, 1: "dual", 2: "dual", 3: "dual", 4: "primal"},
    "method": {-1: "auto", 0: "primal", 1: "dual", 2: "barrier", 3: "auto", 4: "auto", 5: "dual"},
    "presolve": {**FLAG_WORDS, "choose": True, -1: True, 0: False, 1: True, 2: True},
    "output_flag": {**FLAG_WORDS, 0: False, 1: True},
    "log_to_console": {**FLAG_WORDS, 0: False, 1: True},
}
MISSING_METHODS = {"solver": ("pdlp", "hipdlp", "qpasm"), "method": (6,)}

# These do nothing for an LP in their own solver either, or they ask for what asynplex does anyway.
IRRELEVANT = """
    keepFiles warmStart timeMode gapRel gapAbs maxNodes reoptimize
    mip_rel_gap mip_abs_gap mip_feasibility_tolerance mip_detect_symmetry mip_allow_restart mip_max_nodes
    mip_max_stall_nodes mip_max_start_nodes mip_max_leaves mip_max_improving_sols mip_improving_solution_save
    mip_improving_solution_report_sparse mip_improving_solution_file mip_root_presolve_only
    mip_lifting_for_probing mip_lp_age_limit mip_pool_age_limit mip_pool_soft_limit mip_pscost_minreliable
    mip_min_cliquetable_entries_for_parallelism mip_heuristic_effort mip_heuristic_run_feasibility_jump
    mip_heuristic_run_rins mip_heuristic_run_rens mip_heuristic_run_root_reduced_cost
    mip_heuristic_run_zi_round mip_heuristic_run_shifting mip_find_analytic_centre
    mip_allow_cut_separation_at_nodes mip_min_logging_interval mip_report_level mip_lp_solver mip_ipm_solver
    mip_search_simulate_concurrency objective_target blend_multi_objectives test_qp_oracle qp_allow_hot_start
    qp_iteration_limit qp_nullspace_limit qp_regularization_value
    MIPGap MIPGapAbs MIPFocus IntFeasTol IntegralityFocus Heuristics NoRelHeurTime NoRelHeurWork RINS Symmetry
    Cuts CutPasses CliqueCuts CoverCuts FlowCoverCuts GomoryPasses MIRCuts ZeroHalfCuts BranchDir VarBranch
    NodeLimit NodeMethod NodefileStart NodefileDir SolutionLimit BestObjStop BestBdStop ImproveStartTime
    ImproveStartGap PoolSolutions PoolSearchMode PoolGap ConcurrentMIP LazyConstraints PreCrush DegenMoves
    Disconnected StartNodeLimit SubMIPNodes NonConvex QCPDual BarQCPConvTol PSDTol MIQCPMethod PreQLinearize
    InfUnbdInfo DualReductions UpdateMode IgnoreNames
"""

# These would change how their own solver treats an LP, so ignoring one earns a warning, with this reason.
WITHOUT_EFFECT = {
    "crossover always follows the barrier method": """
        run_crossover Crossover CrossoverBasis SolutionTarget""",
    "asynplex has no random seed": "random_seed Seed",
    "only `threads` sets the number of cores": """
        parallel simplex_min_concurrency simplex_max_concurrency hipo_parallel_type hipo_parallel_force
        hipo_parallel_forbid hipo_serial_blas ConcurrentMethod ConcurrentJobs""",
    "asynplex chooses its own algorithmic settings": """
        solver_select_strategy simplex_scale_strategy simplex_crash_strategy simplex_dualize_strategy
        simplex_permute_strategy simplex_price_strategy simplex_dual_edge_weight_strategy
        simplex_primal_edge_weight_strategy simplex_update_limit factor_pivot_threshold factor_pivot_tolerance
        presolve_mode presolve_rule_off presolve_reduction_limit allow_unbounded_or_infeasible
        ipx_dualize_strategy hipo_system hipo_ordering hipo_factor hipo_block_size hipo_metis_no2hop
        pdlp_scaling pdlp_scaling_mode pdlp_ruiz_iterations pdlp_restart_strategy pdlp_cupdlpc_restart_method
        pdlp_step_size_strategy iis_strategy user_objective_scale user_cost_scale user_bound_scale
        allowed_matrix_scale_factor
        NumericFocus ScaleFlag ObjScale Quad MarkowitzTol PerturbValue NormAdjust SimplexPricing Sifting
        SiftMethod NetworkAlg LPWarmStart Aggregate AggFill PreDual PrePasses PreDepRow PreSparsify BarOrder
        BarHomogeneous BarCorrectors GURO_PAR_BARDENSETHRESH IISMethod PDHGGPU""",
    "asynplex proves every answer to its own `tolerance`": """
        ipm_optimality_tolerance optimality_tolerance primal_residual_tolerance dual_residual_tolerance
        start_crossover_tolerance pdlp_optimality_tolerance pdlp_d_gap_tol
        BarConvTol PDHGAbsTol PDHGRelTol PDHGConvTol""",
    "asynplex keeps every entry, and takes 1e20 or more as infinite": """
        small_matrix_value large_matrix_value infinite_bound infinite_cost""",
    "asynplex has no such limit": """
        ipm_iteration_limit pdlp_iteration_limit iis_time_limit
        BarIterLimit PDHGIterLimit WorkLimit MemLimit SoftMemLimit maxMemory""",
    "asynplex's log has one format": """
        log_dev_level log_githash timeless_log highs_debug_level highs_analysis_level
        simplex_callback_frequency DisplayInterval""",
    "the adapters read and write no such file": """
        ranging read_solution_file read_basis_file write_basis_file write_model_file write_model_to_file
        write_presolved_model_file write_presolved_model_to_file write_iis_model_file solution_file
        write_solution_to_file write_solution_style glpsol_cost_row_location ResultFile save_file""",
    "integer variables must be relaxed in the model": "solve_relaxation",
    "asynplex needs no licence, environment or executable": """
        env envOptions manageEnv path WLSAccessID WLSSecret LicenseID TokenServer ComputeServer""",
}

# With these values, an option above asks for what asynplex does anyway.
AGREEING_VALUES = {
    "run_crossover": ("on", "choose", True),
    "Crossover": (-1, 1, 2, 3, 4),
    "SolutionTarget": (-1, 0),
    "parallel": ("off", "choose"),
}
