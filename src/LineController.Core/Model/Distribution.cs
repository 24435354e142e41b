using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace LineController.Core.Model;

/// <summary>
/// A time that may vary, in the plant's <see cref="Plant.TimeUnit"/>. This only describes it: the twin does the
/// drawing.
/// </summary>
public abstract record Distribution
{
    private const double TailChance = 1e-8;

    // A normal variable is this many standard deviations above its mean with that chance.
    private const double TailSds = 5.62;

    private protected Distribution() { }

    /// <summary>The mean, in time units.</summary>
    public abstract double Mean { get; }

    /// <summary>A time that is passed in no more than one draw of a hundred million.</summary>
    internal double Longest =>
        this switch
        {
            Exponential => -Math.Log(TailChance) * Mean,
            TruncatedNormal normal => Math.Max(normal.Centre, 0) + TailSds * normal.Sd,
            Lognormal lognormal => Math.Exp(lognormal.Mu + TailSds * lognormal.Sigma),
            Gamma gamma => gamma.Scale * SpecialFunctions.GammaLowerRegularizedInv(gamma.Shape, 1 - TailChance),
            Weibull weibull => weibull.Scale * Math.Pow(-Math.Log(TailChance), 1 / weibull.Shape),
            Uniform uniform => uniform.Max,
            Triangular range => range.Max,
            Empirical empirical => empirical.Values.Max(),
            Mixture mixture => mixture.Parts.Max(part => part.Time.Longest),
            _ => Mean,
        };

    /// <summary>The variance. For a normal distribution that is cut off at zero, it is a little too high.</summary>
    internal double Variance =>
        this switch
        {
            Exponential => Mean * Mean,
            TruncatedNormal normal => normal.Sd * normal.Sd,
            Lognormal lognormal => Mean * Mean * (Math.Exp(lognormal.Sigma * lognormal.Sigma) - 1),
            Gamma gamma => gamma.Shape * gamma.Scale * gamma.Scale,
            Weibull weibull => new MathNet.Numerics.Distributions.Weibull(weibull.Shape, weibull.Scale).Variance,
            Uniform uniform => Math.Pow(uniform.Max - uniform.Min, 2) / 12,
            Triangular range => new MathNet.Numerics.Distributions.Triangular(
                range.Min,
                range.Max,
                range.Mode
            ).Variance,
            Empirical empirical => empirical.Values.Average(value => Math.Pow(value - Mean, 2)),
            Mixture mixture => mixture.Parts.Sum(part =>
                part.Share * (part.Time.Variance + Math.Pow(part.Time.Mean - Mean, 2))
            ),
            _ => 0,
        };

    /// <summary>The same shape, longer by this factor.</summary>
    internal Distribution Times(double factor) => WithMeanOf(factor * Mean);

    /// <summary>The same shape around another mean.</summary>
    internal Distribution WithMeanOf(double mean)
    {
        var factor = mean / Mean;
        return this switch
        {
            Exponential => new Exponential(mean),
            TruncatedNormal normal => new TruncatedNormal(normal.Centre * factor, normal.Sd * factor),
            Lognormal lognormal => lognormal with { Mu = lognormal.Mu + Math.Log(factor) },
            Gamma gamma => gamma with { Scale = gamma.Scale * factor },
            Weibull weibull => weibull with { Scale = weibull.Scale * factor },
            Uniform uniform => new Uniform(uniform.Min * factor, uniform.Max * factor),
            Triangular range => new Triangular(range.Min * factor, range.Mode * factor, range.Max * factor),
            Empirical empirical => new Empirical([.. empirical.Values.Select(value => value * factor)]),
            Mixture mixture => new Mixture([
                .. mixture.Parts.Select(part => part with { Time = part.Time.Times(factor) }),
            ]),
            Taped recorded => new Taped(mean, () => recorded.Next() * factor),
            _ => new Constant(mean),
        };
    }

    /// <summary>A time that is always the same.</summary>
    /// <param name="Value">The time, in time units.</param>
    public sealed record Constant(double Value) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => Value;
    }

    /// <summary>A time with no memory: its end is as likely at one moment as at any other.</summary>
    /// <param name="Scale">The mean, in time units. It is not the rate.</param>
    public sealed record Exponential(double Scale) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => Scale;
    }

    /// <summary>A normal distribution cut off at zero, which lifts its mean a little above its centre.</summary>
    /// <param name="Centre">The mean before the cut, in time units.</param>
    /// <param name="Sd">The standard deviation before the cut, in time units.</param>
    public sealed record TruncatedNormal(double Centre, double Sd) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean
        {
            get
            {
                var sdsAboveZero = Centre / Sd;
                var densityAtCut = Normal.PDF(0, 1, sdsAboveZero);
                var shareKept = Normal.CDF(0, 1, sdsAboveZero);
                return Centre + Sd * densityAtCut / shareKept;
            }
        }
    }

    /// <summary>A time whose logarithm is normal. To give its own mean and spread, use <see cref="With"/>.</summary>
    /// <param name="Mu">The mean of the natural logarithm of the time.</param>
    /// <param name="Sigma">The standard deviation of that logarithm.</param>
    public sealed record Lognormal(double Mu, double Sigma) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => Math.Exp(Mu + Sigma * Sigma / 2);

        /// <summary>The lognormal time with this mean and standard deviation, both in time units.</summary>
        public static Lognormal With(double mean, double sd)
        {
            var logVariance = Math.Log(1 + sd * sd / (mean * mean));
            return new Lognormal(Math.Log(mean) - logVariance / 2, Math.Sqrt(logVariance));
        }
    }

    /// <summary>A gamma distribution, whose mean is its shape times its scale.</summary>
    /// <param name="Shape">A pure number. At 1 the time is exponential, and the higher it is, the steadier.</param>
    /// <param name="Scale">The scale, in time units.</param>
    public sealed record Gamma(double Shape, double Scale) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => Shape * Scale;

        /// <summary>The gamma time with this mean and standard deviation, both in time units.</summary>
        public static Gamma With(double mean, double sd)
        {
            var variance = sd * sd;
            return new Gamma(Shape: mean * mean / variance, Scale: variance / mean);
        }
    }

    /// <summary>A Weibull distribution, the usual model of the time to a failure.</summary>
    /// <param name="Shape">A pure number. At 1 the time is exponential; above 1, the risk grows with age.</param>
    /// <param name="Scale">The time that 63% of all draws fall below, in time units.</param>
    public sealed record Weibull(double Shape, double Scale) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => Scale * MeanPerScale(Shape);

        /// <summary>The Weibull time with this mean, in time units, and this shape.</summary>
        public static Weibull WithMean(double mean, double shape) => new(shape, mean / MeanPerScale(shape));

        private static double MeanPerScale(double shape) => SpecialFunctions.Gamma(1 + 1 / shape);
    }

    /// <summary>A time that is as likely anywhere between two bounds, which are in time units.</summary>
    public sealed record Uniform(double Min, double Max) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => (Min + Max) / 2;
    }

    /// <summary>A time between two bounds that is likeliest at its mode. All three are in time units.</summary>
    public sealed record Triangular(double Min, double Mode, double Max) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean => (Min + Mode + Max) / 3;
    }

    /// <summary>Measured times, each as likely as the next.</summary>
    /// <param name="Values">At least one time, in time units.</param>
    public sealed record Empirical(IReadOnlyList<double> Values) : Distribution
    {
        /// <inheritdoc/>
        public override double Mean { get; } = Values.Average();
    }

    /// <summary>
    /// A time that comes from one of several distributions, as the repair of any of a machine's faults.
    /// </summary>
    /// <param name="Parts">Their shares add up to 1.</param>
    internal sealed record Mixture(IReadOnlyList<MixturePart> Parts) : Distribution
    {
        public override double Mean { get; } = Parts.Sum(part => part.Share * part.Time.Mean);
    }

    internal sealed record MixturePart(double Share, Distribution Time);

    /// <summary>Recorded times that are played back in order. They are used up, so they serve for one run.</summary>
    /// <param name="NominalMean">What the controller and the formulas take the mean to be.</param>
    /// <param name="Next">Gives the next time of the recording.</param>
    internal sealed record Taped(double NominalMean, Func<double> Next) : Distribution
    {
        public override double Mean => NominalMean;
    }
}
