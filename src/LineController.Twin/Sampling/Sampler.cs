using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Sampling;

/// <summary>Draws times from a <see cref="Distribution"/>.</summary>
/// <remarks>
/// Math.NET's samplers want a System.Random object for each stream, and take longer over one draw than the twin does
/// over a whole operation.
/// </remarks>
internal readonly struct Sampler(Distribution distribution)
{
    // This is NaN unless the time is constant, which is the commonest case by far.
    private readonly double constantTime = distribution is Distribution.Constant constant ? constant.Value : double.NaN;

    public double Mean { get; } = distribution.Mean;

    public bool IsConstant => !double.IsNaN(constantTime);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(ref RandomStream stream) => IsConstant ? constantTime : Draw(distribution, ref stream);

    /// <summary>Draws what is left of a time that has already begun, and nobody knows when.</summary>
    public double DrawTimeLeft(ref RandomStream stream)
    {
        // An exponential time has no memory: what is left of one is as long as a whole one.
        var time = Draw(ref stream);
        return distribution is Distribution.Exponential ? time : time * stream.Uniform();
    }

    private static double Draw(Distribution distribution, ref RandomStream stream) =>
        distribution switch
        {
            Distribution.Exponential exponential => -exponential.Scale * Math.Log(stream.Uniform()),
            Distribution.Lognormal lognormal => DrawLognormal(lognormal, ref stream),
            Distribution.Gamma gamma => gamma.Scale * DrawStandardGamma(gamma.Shape, ref stream),
            Distribution.TruncatedNormal normal => DrawTruncatedNormal(normal, ref stream),
            Distribution.Weibull weibull => DrawWeibull(weibull, ref stream),
            Distribution.Uniform uniform => DrawUniform(uniform, ref stream),
            Distribution.Triangular triangular => DrawTriangular(triangular, ref stream),
            Distribution.Empirical empirical => DrawEmpirical(empirical, ref stream),
            Distribution.Mixture mixture => DrawMixture(mixture, ref stream),
            Distribution.Taped recorded => recorded.Next(),
            Distribution.Constant constant => constant.Value,
            _ => throw CannotDraw(distribution),
        };

    private static NotSupportedException CannotDraw(Distribution distribution) =>
        new($"The twin cannot draw from a {distribution.GetType().Name} distribution.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double DrawLognormal(Distribution.Lognormal lognormal, ref RandomStream stream) =>
        Math.Exp(lognormal.Mu + lognormal.Sigma * Ziggurat.Normal(ref stream));

    // double.Lerp would fuse a multiplication and an addition on some processors, and give another last bit there.
    private static double DrawUniform(Distribution.Uniform uniform, ref RandomStream stream) =>
        uniform.Min + (uniform.Max - uniform.Min) * stream.Uniform();

    private static double DrawWeibull(Distribution.Weibull weibull, ref RandomStream stream)
    {
        var exponential = -Math.Log(stream.Uniform());
        return weibull.Scale * Math.Pow(exponential, 1 / weibull.Shape);
    }

    private static double DrawEmpirical(Distribution.Empirical empirical, ref RandomStream stream)
    {
        var index = (int)(stream.Uniform() * empirical.Values.Count);
        return empirical.Values[index];
    }

    private static double DrawMixture(Distribution.Mixture mixture, ref RandomStream stream)
    {
        var position = stream.Uniform();
        var part = 0;
        for (; part < mixture.Parts.Count - 1 && position > mixture.Parts[part].Share; part++)
            position -= mixture.Parts[part].Share;
        return Draw(mixture.Parts[part].Time, ref stream);
    }

    private static double DrawTruncatedNormal(Distribution.TruncatedNormal normal, ref RandomStream stream)
    {
        while (true)
        {
            var time = normal.Centre + normal.Sd * Ziggurat.Normal(ref stream);
            if (time > 0)
                return time;
        }
    }

    // This inverts the distribution function, which is one parabola on each side of the mode.
    private static double DrawTriangular(Distribution.Triangular triangle, ref RandomStream stream)
    {
        var probability = stream.Uniform();
        var width = triangle.Max - triangle.Min;
        var belowMode = triangle.Mode - triangle.Min;
        if (probability * width < belowMode)
            return triangle.Min + Math.Sqrt(probability * width * belowMode);

        var aboveMode = triangle.Max - triangle.Mode;
        return triangle.Max - Math.Sqrt((1 - probability) * width * aboveMode);
    }

    // This is the rejection method of Marsaglia and Tsang. It needs a shape of 1 or more, so a draw for a smaller shape
    // is made with that shape plus 1, and then scaled down.
    private static double DrawStandardGamma(double shape, ref RandomStream stream)
    {
        if (shape < 1)
        {
            var boosted = DrawStandardGamma(shape + 1, ref stream);
            return boosted * Math.Pow(stream.Uniform(), 1 / shape);
        }

        var centre = shape - 1.0 / 3;
        while (true)
        {
            var normal = Ziggurat.Normal(ref stream);
            var root = 1 + normal / Math.Sqrt(9 * centre);
            var cube = root * root * root;
            if (cube <= 0)
                continue;

            var logAcceptance = normal * normal / 2 + centre * (1 - cube + Math.Log(cube));
            if (Math.Log(stream.Uniform()) < logAcceptance)
                return centre * cube;
        }
    }
}
