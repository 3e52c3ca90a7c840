use super::HeavyTail;

#[test]
fn shares_of_the_mean_match_their_closed_forms() {
    // Weighting a log-normal by length moves its median to e^(mu + sigma^2).
    let log_normal = HeavyTail::LogNormal { mu: 1.0, sigma: 3.0 };
    assert!((log_normal.share_beyond(10f64.exp()) - 0.5).abs() < 1e-9);
    // A standard normal exceeds 3 with the chance 0.0013499.
    assert!((log_normal.share_unseen(1.0 / 0.001_349_9) - 0.5).abs() < 1e-5);
    // At shape 1/2 the share beyond the hazard h is (1 + h + h^2 / 2) e^-h.
    let (weibull, share) = (HeavyTail::Weibull { shape: 0.5, scale: 2.0 }, 13.0 * (-4f64).exp());
    assert!((weibull.share_beyond(32.0) - share).abs() < 1e-9);
    assert!((weibull.share_unseen(4f64.exp()) - share).abs() < 1e-9);
}
