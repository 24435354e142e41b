using LineController.Twin.Sampling;
using LineController.Twin.Statistics;

namespace LineController.Planning.Investment;

/// <summary>How much the products' performance varies, given the machines that made them. Lower is better.</summary>
/// <remarks>
/// A part meets one type of machine at each parameter's station. For every such sequence of types, the responses are
/// sampled once, up front. A plan's quality then follows from how many parts go through each sequence.
/// </remarks>
internal sealed class QualityModel
{
    public const int MaxSequences = 5_000;

    private const int Samples = 4_000;

    // Stands in a sequence for a parameter that no type of the catalogue sets, and which stays nominal.
    private const int NoType = -1;

    private readonly IReadOnlyList<QualityParameter> parameters;
    private readonly IReadOnlyList<QualityResponse> responses;
    private readonly IReadOnlyList<CatalogueEntry> types;

    // Standard normal errors, by parameter and then by sample. All sequences use the same ones, so that two sequences
    // differ by their machines and not by chance.
    private readonly double[][] errors;

    private readonly MachineSequence[][] sequencesByProduct;

    /// <param name="choices">By product and then by parameter: the indices of the types that may set it.</param>
    public QualityModel(
        IReadOnlyList<QualityParameter> parameters,
        IReadOnlyList<QualityResponse> responses,
        IReadOnlyList<CatalogueEntry> types,
        int[][][] choices
    )
    {
        this.parameters = parameters;
        this.responses = responses;
        this.types = types;

        var stream = RandomStream.For(1, 0, "", 0, StreamPurpose.Quality);
        errors = [.. parameters.Select(_ => DrawErrors(ref stream))];
        sequencesByProduct = Array.ConvertAll(choices, SampleSequences);
    }

    /// <summary>
    /// The moments of one period's output, by product and then by response. The machine that a part meets at one
    /// station is taken not to bear on which it meets at the next.
    /// </summary>
    /// <param name="partsMade">By product.</param>
    /// <param name="shares">
    /// By product and then by type: the type's share of the product's parts at its station.
    /// </param>
    public Moments[][] MomentsOfOutput(double[] partsMade, double[][] shares) =>
        [
            .. sequencesByProduct.Select(
                (sequences, product) => PoolSequences(sequences, partsMade[product], shares[product])
            ),
        ];

    /// <summary>
    /// Kazancioglu and Saitou's equation 8: the weighted sum of the coefficients of variation, over all that was made
    /// in these periods.
    /// </summary>
    /// <param name="periods">For each period, the result of <see cref="MomentsOfOutput"/>.</param>
    public double WeightedVariation(IReadOnlyList<Moments[][]> periods)
    {
        var total = 0.0;
        for (var response = 0; response < responses.Count; response++)
        {
            var variation = 0.0;
            foreach (var product in responses[response].Products)
                variation += PoolPeriods(periods, product, response).CoefficientOfVariation;

            total += responses[response].Weight * variation;
        }
        return total;
    }

    private static Moments PoolPeriods(IReadOnlyList<Moments[][]> periods, int product, int response)
    {
        var pooled = default(Moments);
        foreach (var period in periods)
            pooled = pooled.Pool(period[product][response]);

        return pooled;
    }

    private Moments[] PoolSequences(MachineSequence[] sequences, double partsMade, double[] shareByType)
    {
        var pooled = new Moments[responses.Count];
        foreach (var sequence in sequences)
        {
            var parts = partsMade;
            foreach (var type in sequence.Types)
                parts *= type == NoType ? 1 : shareByType[type];

            if (parts <= 0)
                continue;

            for (var response = 0; response < pooled.Length; response++)
                pooled[response] = pooled[response].Pool(sequence.Responses[response].MomentsOf(parts));
        }
        return pooled;
    }

    /// <summary>Draws normal errors, and corrects them to a mean of exactly 0 and a variance of exactly 1.</summary>
    private static double[] DrawErrors(ref RandomStream stream)
    {
        var draws = new double[Samples];
        for (var i = 0; i < draws.Length; i++)
            draws[i] = Ziggurat.Normal(ref stream);

        var statistics = SampleStatistics.Of(draws);
        return Array.ConvertAll(draws, draw => (draw - statistics.Mean) / Math.Sqrt(statistics.Variance));
    }

    private MachineSequence[] SampleSequences(int[][] typesByParameter)
    {
        var choices = typesByParameter.Select(options => options.DefaultIfEmpty(NoType));
        return [.. Combinations.CartesianProduct(choices).Select(SampleSequence)];
    }

    private MachineSequence SampleSequence(int[] sequence) =>
        new(sequence, [.. responses.Select(response => SampleResponse(response, sequence))]);

    private ResponseDistribution SampleResponse(QualityResponse response, int[] sequence)
    {
        var values = Enumerable
            .Range(0, Samples)
            .Select(sample => response.Evaluate(ParameterValues(sequence, sample)));
        var statistics = SampleStatistics.Of(values);
        return new ResponseDistribution(statistics.Mean, Math.Sqrt(statistics.Variance));
    }

    private double[] ParameterValues(int[] sequence, int sample)
    {
        var values = new double[parameters.Count];
        for (var i = 0; i < values.Length; i++)
        {
            var type = sequence[i] == NoType ? null : (MachineType)types[sequence[i]];
            var deviation = type is null ? 0 : type.Bias + type.Tolerance * errors[i][sample];
            values[i] = parameters[i].Nominal + deviation;
        }
        return values;
    }

    /// <summary>The types that a part meets, by parameter, and how each response turns out on such parts.</summary>
    private sealed record MachineSequence(int[] Types, ResponseDistribution[] Responses);

    /// <summary>How one response is distributed over the parts of one sequence.</summary>
    private readonly record struct ResponseDistribution(double Mean, double StandardDeviation)
    {
        // These are the moments of a population and not of a sample, so even a fraction of a part counts.
        public Moments MomentsOf(double parts) => new(parts, Mean, parts * StandardDeviation * StandardDeviation);
    }
}
