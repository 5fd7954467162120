"""The sources of the methods and models: for each key, a short citation and the full reference.

Results cite them in `methods`, docstrings under "References", and the site lists them all. Saved
results hold the short citations, so those never change.
"""

SOURCES: dict[str, tuple[str, str]] = {
    "metropolis": (
        "Metropolis et al. 1953",
        "N. Metropolis et al., J. Chem. Phys. 21, 1087 (1953), doi:10.1063/1.1699114",
    ),
    "hastings": (
        "Hastings 1970",
        "W. K. Hastings, Biometrika 57, 97 (1970), doi:10.1093/biomet/57.1.97",
    ),
    "wolff": (
        "Wolff 1989",
        "U. Wolff, Phys. Rev. Lett. 62, 361 (1989), doi:10.1103/PhysRevLett.62.361",
    ),
    "balance": (
        "Cartwright and Harary 1956",
        "D. Cartwright and F. Harary, Psychol. Rev. 63, 277 (1956), doi:10.1037/h0046049",
    ),
    "mbar": (
        "Shirts and Chodera 2008",
        "M. R. Shirts and J. D. Chodera, J. Chem. Phys. 129, 124105 (2008), doi:10.1063/1.2978177",
    ),
    "finite_size": (
        "Binder 1981",
        "K. Binder, Z. Phys. B 43, 119 (1981), doi:10.1007/BF01293604",
    ),
    "collapse": (
        "Harada 2011",
        "K. Harada, Phys. Rev. E 84, 056704 (2011), doi:10.1103/PhysRevE.84.056704",
    ),
    "graphgen": ("Bogacz et al. 2005", "L. Bogacz et al., Comput. Phys. Commun. 173, 162 (2005)"),
    "edge_swaps": (
        "Fosdick et al. 2018",
        "B. K. Fosdick et al., SIAM Rev. 60, 315 (2018), doi:10.1137/16M1087175",
    ),
    "triangle_reversal": ("Rao et al. 1996", "A. R. Rao et al., Sankhyā A 58, 225 (1996)"),
    "triangle_loops": (
        "Nishimura 2018",
        "J. Nishimura, J. Complex Netw. (2018), doi:10.1093/comnet/cny008",
    ),
    "curveball": (
        "Strona et al. 2014",
        "G. Strona et al., Nat. Commun. 5, 4114 (2014), doi:10.1038/ncomms5114",
    ),
    "global_curveball": (
        "Carstens et al. 2018",
        "C. J. Carstens et al., MethodsX 5, 773 (2018), doi:10.1016/j.mex.2018.06.018",
    ),
    "stub_matching": (
        "Bollobás 1980",
        "B. Bollobás, Eur. J. Combin. 1, 311 (1980), doi:10.1016/S0195-6698(80)80030-8",
    ),
    "switchings": (
        "Arman et al. 2019",
        "A. Arman, P. Gao and N. Wormald, arXiv:1905.03446 (2019)",
    ),
    "hyperbolic": (
        "Serrano et al. 2008",
        "M. Á. Serrano et al., Phys. Rev. Lett. 100, 078701 (2008), "
        "doi:10.1103/PhysRevLett.100.078701",
    ),
    "skipping": (
        "Batagelj and Brandes 2005",
        "V. Batagelj and U. Brandes, Phys. Rev. E 71, 036113 (2005), "
        "doi:10.1103/PhysRevE.71.036113",
    ),
    "balls_in_boxes": ("Devroye 2012", "L. Devroye, SIAM J. Comput. 41, 1 (2012)"),
    "pruefer": ("Prüfer 1918", "H. Prüfer, Arch. Math. Phys. 27, 142 (1918)"),
    "joint_degrees": (
        "Stanton and Pinar 2012",
        "I. Stanton and A. Pinar, ACM J. Exp. Algorithmics 17, 3.5 (2012), "
        "doi:10.1145/2133803.2330086",
    ),
    "autocorrelation": (
        "Geyer 1992",
        "C. J. Geyer, Stat. Sci. 7, 473 (1992), doi:10.1214/ss/1177011137",
    ),
    "rhat": (
        "Vehtari et al. 2021",
        "A. Vehtari et al., Bayesian Anal. 16, 667 (2021), doi:10.1214/20-BA1221",
    ),
    "monte_carlo_p": (
        "Phipson and Smyth 2010",
        "B. Phipson and G. K. Smyth, Stat. Appl. Genet. Mol. Biol. 9, 39 (2010), "
        "doi:10.2202/1544-6115.1585",
    ),
    "motifs": (
        "Milo et al. 2002",
        "R. Milo et al., Science 298, 824 (2002), doi:10.1126/science.298.5594.824",
    ),
    "profile": (
        "Milo et al. 2004",
        "R. Milo et al., Science 303, 1538 (2004), doi:10.1126/science.1089167",
    ),
    "holm": ("Holm 1979", "S. Holm, Scand. J. Stat. 6, 65 (1979)"),
    "backbones": ("Neal et al. 2021", "Z. P. Neal et al., Sci. Rep. 11, 23929 (2021)"),
    "tempering": (
        "Hukushima and Nemoto 1996",
        "K. Hukushima and K. Nemoto, J. Phys. Soc. Jpn. 65, 1604 (1996), doi:10.1143/JPSJ.65.1604",
    ),
    "wang_landau": (
        "Wang and Landau 2001",
        "F. Wang and D. P. Landau, Phys. Rev. Lett. 86, 2050 (2001), "
        "doi:10.1103/PhysRevLett.86.2050",
    ),
    "multicanonical": (
        "Berg and Neuhaus 1992",
        "B. A. Berg and T. Neuhaus, Phys. Rev. Lett. 68, 9 (1992), doi:10.1103/PhysRevLett.68.9",
    ),
    "windows": (
        "Vogel et al. 2013",
        "T. Vogel et al., Phys. Rev. Lett. 110, 210603 (2013); in full in Phys. Rev. E 90, 023302 "
        "(2014), doi:10.1103/PhysRevE.90.023302",
    ),
    "stepping_stones": (
        "Xie et al. 2011",
        "W. Xie et al., Syst. Biol. 60, 150 (2011), doi:10.1093/sysbio/syq085",
    ),
    "importance_counting": (
        "Chen et al. 2005",
        "Y. Chen et al., J. Am. Stat. Assoc. 100, 109 (2005), doi:10.1198/016214504000001303",
    ),
    "mcmc_mle": (
        "Geyer and Thompson 1992",
        "C. J. Geyer and E. A. Thompson, J. R. Stat. Soc. B 54, 657 (1992), "
        "doi:10.1111/j.2517-6161.1992.tb01443.x",
    ),
    "unobserved_pairs": (
        "Handcock and Gile 2010",
        "M. S. Handcock and K. J. Gile, Ann. Appl. Stat. 4, 5 (2010), doi:10.1214/08-AOAS221",
    ),
    "several_graphs": (
        "Krivitsky et al. 2023",
        "P. N. Krivitsky, P. Coletti and N. Hens, J. Am. Stat. Assoc. (2023), "
        "doi:10.1080/01621459.2023.2242627",
    ),
    "pseudo_likelihood": (
        "Strauss and Ikeda 1990",
        "D. Strauss and M. Ikeda, J. Am. Stat. Assoc. 85, 204 (1990), "
        "doi:10.1080/01621459.1990.10475327",
    ),
    "maxent": (
        "Park and Newman 2004",
        "J. Park and M. E. J. Newman, Phys. Rev. E 70, 066117 (2004), "
        "doi:10.1103/PhysRevE.70.066117",
    ),
    "maxent_weighted": (
        "Garlaschelli and Loffredo 2009",
        "D. Garlaschelli and M. I. Loffredo, Phys. Rev. Lett. 102, 038701 (2009), "
        "doi:10.1103/PhysRevLett.102.038701",
    ),
    "chung_lu": (
        "Chung and Lu 2002",
        "F. Chung and L. Lu, Ann. Comb. 6, 125 (2002), doi:10.1007/PL00012580",
    ),
    "sbm": (
        "Holland et al. 1983",
        "P. W. Holland et al., Soc. Networks 5, 109 (1983), doi:10.1016/0378-8733(83)90021-7",
    ),
    "degree_corrected_sbm": (
        "Karrer and Newman 2011",
        "B. Karrer and M. E. J. Newman, Phys. Rev. E 83, 016107 (2011), "
        "doi:10.1103/PhysRevE.83.016107",
    ),
    "erdos_renyi": (
        "Erdős and Rényi 1959",
        "P. Erdős and A. Rényi, Publ. Math. Debrecen 6, 290 (1959), doi:10.5486/PMD.1959.6.3-4.12",
    ),
    "norros_reittu": (
        "Norros and Reittu 2006",
        "I. Norros and H. Reittu, Adv. Appl. Probab. 38, 59 (2006), doi:10.1239/aap/1143936140",
    ),
    "enhanced_maxent": (
        "Mastrandrea et al. 2014",
        "R. Mastrandrea et al., New J. Phys. 16, 043022 (2014), doi:10.1088/1367-2630/16/4/043022",
    ),
    "signed_weights": (
        "Rubinov and Sporns 2011",
        "M. Rubinov and O. Sporns, NeuroImage 56, 2068 (2011), "
        "doi:10.1016/j.neuroimage.2011.03.069",
    ),
    "geometric": (
        "Gilbert 1961",
        "E. N. Gilbert, J. Soc. Ind. Appl. Math. 9, 533 (1961), doi:10.1137/0109045",
    ),
    "hyperbolic_plane": (
        "Krioukov et al. 2010",
        "D. Krioukov et al., Phys. Rev. E 82, 036106 (2010), doi:10.1103/PhysRevE.82.036106",
    ),
    "dot_product": (
        "Athreya et al. 2017",
        "A. Athreya et al., arXiv:1709.05454 (2017)",
    ),
    "correlated": (
        "Lyzinski et al. 2013",
        "V. Lyzinski et al., arXiv:1304.7844 (2013)",
    ),
    "aging": (
        "Dorogovtsev and Mendes 2000",
        "S. N. Dorogovtsev and J. F. F. Mendes, arXiv:cond-mat/0001419 (2000)",
    ),
    "triadic_closure": (
        "Peixoto 2022",
        "T. P. Peixoto, Phys. Rev. X 12, 011004 (2022), doi:10.1103/PhysRevX.12.011004",
    ),
    "igraph": ("Antonov et al. 2023", "M. Antonov et al., arXiv:2311.10260 (2023)"),
    "random_walk_trees": (
        "Aldous 1990",
        "D. J. Aldous, SIAM J. Discrete Math. 3, 450 (1990), doi:10.1137/0403039",
    ),
    "strauss": (
        "Strauss 1986",
        "D. Strauss, SIAM Rev. 28, 513 (1986), doi:10.1137/1028156",
    ),
    "ising": (
        "Ising 1925",
        "E. Ising, Z. Phys. 31, 253 (1925), doi:10.1007/BF02980577",
    ),
    "potts": (
        "Wu 1982",
        "F. Y. Wu, Rev. Mod. Phys. 54, 235 (1982), doi:10.1103/RevModPhys.54.235",
    ),
    "kawasaki": (
        "Kawasaki 1966",
        "K. Kawasaki, Phys. Rev. 145, 224 (1966), doi:10.1103/PhysRev.145.224",
    ),
    "fdr": (
        "Benjamini and Hochberg 1995",
        "Y. Benjamini and Y. Hochberg, J. R. Stat. Soc. B 57, 289 (1995), "
        "doi:10.1111/j.2517-6161.1995.tb02031.x",
    ),
    "step_down": (
        "Westfall and Young 1993",
        "P. H. Westfall and S. S. Young, Resampling-Based Multiple Testing (Wiley, 1993)",
    ),
    "assortativity": (
        "Newman 2002",
        "M. E. J. Newman, Phys. Rev. Lett. 89, 208701 (2002), doi:10.1103/PhysRevLett.89.208701",
    ),
    "mixing": (
        "Newman 2003",
        "M. E. J. Newman, Phys. Rev. E 67, 026126 (2003), doi:10.1103/PhysRevE.67.026126",
    ),
    "modularity": (
        "Newman and Girvan 2004",
        "M. E. J. Newman and M. Girvan, Phys. Rev. E 69, 026113 (2004), "
        "doi:10.1103/PhysRevE.69.026113",
    ),
    "bipartite_modularity": (
        "Barber 2007",
        "M. J. Barber, Phys. Rev. E 76, 066102 (2007), doi:10.1103/PhysRevE.76.066102",
    ),
    "efficiency": (
        "Latora and Marchiori 2001",
        "V. Latora and M. Marchiori, Phys. Rev. Lett. 87, 198701 (2001), "
        "doi:10.1103/PhysRevLett.87.198701",
    ),
    "rich_club": (
        "Colizza et al. 2006",
        "V. Colizza et al., Nat. Phys. 2, 110 (2006), doi:10.1038/nphys209",
    ),
    "weighted_rich_club": (
        "Opsahl et al. 2008",
        "T. Opsahl et al., Phys. Rev. Lett. 101, 168702 (2008), doi:10.1103/PhysRevLett.101.168702",
    ),
    "weighted_clustering": (
        "Barrat et al. 2004",
        "A. Barrat et al., Proc. Natl. Acad. Sci. USA 101, 3747 (2004), "
        "doi:10.1073/pnas.0400087101",
    ),
    "onnela_clustering": (
        "Onnela et al. 2005",
        "J.-P. Onnela et al., Phys. Rev. E 71, 065103 (2005)",
    ),
    "disparity": (
        "Serrano et al. 2009",
        "M. Á. Serrano et al., Proc. Natl. Acad. Sci. USA 106, 6483 (2009), "
        "doi:10.1073/pnas.0808904106",
    ),
    "cores": (
        "Batagelj and Zaveršnik 2003",
        "V. Batagelj and M. Zaveršnik, arXiv:cs/0310049 (2003)",
    ),
    "triad_census": (
        "Batagelj and Mrvar 2001",
        "V. Batagelj and A. Mrvar, Soc. Networks 23, 237 (2001), doi:10.1016/S0378-8733(01)00035-1",
    ),
    "nestedness": (
        "Almeida-Neto et al. 2008",
        "M. Almeida-Neto et al., Oikos 117, 1227 (2008), doi:10.1111/j.0030-1299.2008.16644.x",
    ),
    "c_score": (
        "Stone and Roberts 1990",
        "L. Stone and A. Roberts, Oecologia 85, 74 (1990), doi:10.1007/BF00317345",
    ),
    "geometric_terms": (
        "Hunter 2007",
        "D. R. Hunter, Soc. Networks 29, 216 (2007), doi:10.1016/j.socnet.2006.08.005",
    ),
    "ergm_terms": (
        "Morris et al. 2008",
        "M. Morris et al., J. Stat. Softw. 24, issue 4 (2008), doi:10.18637/jss.v024.i04",
    ),
    "gnp": (
        "Gilbert 1959",
        "E. N. Gilbert, Ann. Math. Stat. 30, 1141 (1959), doi:10.1214/aoms/1177706098",
    ),
    "barabasi_albert": (
        "Barabási and Albert 1999",
        "A.-L. Barabási and R. Albert, Science 286, 509 (1999), doi:10.1126/science.286.5439.509",
    ),
    "watts_strogatz": (
        "Watts and Strogatz 1998",
        "D. J. Watts and S. H. Strogatz, Nature 393, 440 (1998), doi:10.1038/30918",
    ),
    "forest_fire": (
        "Leskovec et al. 2005",
        "J. Leskovec et al., Proc. 11th ACM SIGKDD, 177 (2005), doi:10.1145/1081870.1081893",
    ),
    "static_fitness": (
        "Goh et al. 2001",
        "K.-I. Goh et al., Phys. Rev. Lett. 87, 278701 (2001), doi:10.1103/PhysRevLett.87.278701",
    ),
    "callaway": (
        "Callaway et al. 2001",
        "D. S. Callaway et al., Phys. Rev. E 64, 041902 (2001), doi:10.1103/PhysRevE.64.041902",
    ),
}
