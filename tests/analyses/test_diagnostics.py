import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera

import lrdframe

Y = lrdframe.simulate(300, 0.3, [0.4], dof=5, seed=0)


@pytest.mark.parametrize(("fixed", "estimated"), [(None, 2), ({"d": 0.3}, 1)])
def test_diagnostics_agree_with_statsmodels(fixed, estimated):
    fit = Y.lrd.fit("kalman", order=(1, 0), fixed=fixed, errors="ignore")
    resid = fit.resid.dropna()
    box = acorr_ljungbox(resid, [20], model_df=estimated).iloc[0]
    bera, bera_pvalue, _, _ = jarque_bera(resid)
    ours = fit.diagnostics()
    assert ours["ljung_box_lags"] == 20
    assert ours["ljung_box"] == pytest.approx(box["lb_stat"])
    assert ours["ljung_box_pvalue"] == pytest.approx(box["lb_pvalue"])
    assert ours["jarque_bera"] == pytest.approx(bera)
    assert ours["jarque_bera_pvalue"] == pytest.approx(bera_pvalue)
