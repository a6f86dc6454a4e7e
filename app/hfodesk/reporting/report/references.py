"""The full reference of each work that the methods cite."""

from collections.abc import Iterable

from hfodesk.reporting.items import Item, Text

# By the words that cite it. The manual's page of references must agree, which a test checks.
_WORKS = {
    "Birot et al.": "Birot G, Kachenoura A, Albera L, Benar C, Wendling F. Automatic detection of fast "
    "ripples. J Neurosci Methods. 2013;213(2):236–49.",
    "Chaibi et al.": "Chaibi S, Krikid F, Mahjoub C, Lajnef T, Le Bouquin Jeannès R, Kachouri A. Detection "
    "of epileptic high frequency oscillations using support vector machines.",
    "Cohen's kappa": "Cohen J. A coefficient of agreement for nominal scales. Educ Psychol Meas. "
    "1960;20:37–46.",
    "Crépon et al.": "Crépon B, Navarro V, Hasboun D, Clemenceau S, Martinerie J, Baulac M, et al. Mapping "
    "interictal oscillations greater than 200 Hz recorded with intracranial macroelectrodes in human "
    "epilepsy. Brain. 2010;133:33–45.",
    "Fedele et al.": "Fedele T, Burnos S, Boran E, Krayenbühl N, Hilfiker P, Grunwald T, et al. Resection "
    "of high frequency oscillations predicts seizure outcome in the individual patient. Sci Rep. "
    "2017;7:13836. doi:10.1038/s41598-017-13064-1.",
    "Gardner et al.": "Gardner AB, Worrell GA, Marsh E, Dlugos D, Litt B. Human and automated detection of "
    "high-frequency oscillations in clinical intracranial EEG recordings. Clin Neurophysiol. "
    "2007;118:1134–43.",
    "Newcombe 2006": "Newcombe RG. Confidence intervals for an effect size measure based on the Mann-Whitney "
    "statistic. Part 2: asymptotic methods and evaluation. Stat Med. 2006;25(4):559–73. "
    "doi:10.1002/sim.2324.",
    "Staba et al.": "Staba RJ, Wilson CL, Bragin A, Fried I, Engel J Jr. Quantitative analysis of "
    "high-frequency oscillations (80–500 Hz) recorded in human epileptic hippocampus and entorhinal cortex. "
    "J Neurophysiol. 2002;88:1743–52.",
    "Tamayo 2018": "Tamayo M. Automated high frequency oscillation detection and seizure onset zone "
    "estimation using TCRES. Master's thesis, University of Rhode Island; 2018. Open Access Master's Theses, "
    "paper 1234.",
    "Weiss et al.": (
        "Weiss SA, Staba RJ, Sharan A, Wu C, Rubinstein D, Das S, et al. Accuracy of high-frequency "
        "oscillations recorded intraoperatively for classification of epileptogenic regions. "
        "Sci Rep. 2021;11:21388. doi:10.1038/s41598-021-00894-3."
    ),
    "Worrell et al.": "Worrell GA, Gardner AB, Stead SM, Hu S, Goerss S, Cascino GJ, et al. High-frequency "
    "oscillations in human temporal lobe: simultaneous microwire and clinical macroelectrode recordings. "
    "Brain. 2008;131:928–37.",
    "Zelmann et al. 2009": "Zelmann R, Zijlmans M, Jacobs J, Châtillon CE, Gotman J. Improving the "
    "identification of high frequency oscillations. Clin Neurophysiol. 2009;120(8):1457–64. "
    "doi:10.1016/j.clinph.2009.05.029.",
    "Zelmann et al. 2012": "Zelmann R, Mari F, Jacobs J, Zijlmans M, Dubeau F, Gotman J. A comparison "
    "between detectors of high frequency oscillations. Clin Neurophysiol. 2012;123(1):106–16. "
    "doi:10.1016/j.clinph.2011.06.006.",
    "Zhou et al.": "Zhou Y, You J, Kumar U, Weiss SA, Bragin A, Engel J, et al. An approach for reliably "
    "identifying high-frequency oscillations and reducing false-positive detections. Epilepsia Open. "
    "2022;7:674–86. doi:10.1002/epi4.12647.",
}


def reference_items(methods: Iterable[Item]) -> list[Item]:
    said = " ".join(item.text for item in methods if isinstance(item, Text)).replace("(", "")
    return [Text(work) for words, work in _WORKS.items() if words in said]
