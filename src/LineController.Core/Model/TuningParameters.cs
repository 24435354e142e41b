namespace LineController.Core.Model;

/// <summary>A policy's numbers on one plant, as a vector that the tuner's search can move.</summary>
internal abstract class TuningParameters(Layout layout)
{
    /// <summary>The smallest change of a parameter that is worth a trial.</summary>
    public virtual double LeastStep => 1;

    /// <summary>
    /// The parameters' positions in the vector, in groups of neighbours that the search also moves together. Unless a
    /// policy says otherwise, there is a parameter for each of <see cref="Feeders"/> and a group for each product.
    /// </summary>
    public virtual IReadOnlyList<int[]> Chains =>
        [.. Feeders.Index().GroupBy(feeder => feeder.Item.Product, feeder => feeder.Index).Select(Enumerable.ToArray)];

    protected Layout Layout { get; } = layout;

    /// <summary>The operations that have a buffer after them.</summary>
    protected Operation[] Feeders { get; } = [.. layout.Operations.Where(operation => operation.Next is not null)];

    /// <summary>The vectors that the search tries first.</summary>
    /// <param name="estimate">By operation name: the estimator's hedging point.</param>
    public abstract IEnumerable<double[]> Starts(IReadOnlyDictionary<string, double> estimate);

    /// <summary>
    /// One more start for a search with a <see cref="Refinement"/>, which changes what is best. Or null.
    /// </summary>
    public virtual double[]? FreshStart => null;

    /// <summary>The vector of complete settings, or null if the policy cannot tell.</summary>
    public virtual double[]? VectorOf(ControlSettings settings) => null;

    /// <summary>The nearest vector that the policy can run on: rounded, and within its bounds.</summary>
    public abstract double[] Legalise(double[] vector);

    /// <summary>The plant's settings with these numbers.</summary>
    /// <param name="stockTargets">By product: how far ahead of demand its last operation is to aim.</param>
    public abstract ControlSettings ToSettings(double[] vector, IReadOnlyList<double> stockTargets);

    /// <summary>Rounds to what a line file shows. Adding zero turns a negative zero into a plain one.</summary>
    protected static double ToHundredths(double parts) => Math.Round(parts, 2) + 0.0;

    /// <summary>For each of <see cref="Feeders"/>: how far its hedging point lies above the next one's.</summary>
    protected double[] GapsOf(IReadOnlyDictionary<string, double> hedgingPoint) =>
        [.. Feeders.Select(feeder => hedgingPoint[feeder.Name] - hedgingPoint[feeder.Next!.Name])];

    /// <summary>
    /// Each gap replaced by the mean gap of its product. The estimator's gaps are uneven even on an even line, because
    /// it takes repairs to come like clockwork.
    /// </summary>
    protected double[] EvenGapsOf(IReadOnlyDictionary<string, double> hedgingPoint)
    {
        var gapsByProduct = Feeders.Zip(GapsOf(hedgingPoint)).ToLookup(pair => pair.First.Product, pair => pair.Second);
        return [.. Feeders.Select(feeder => gapsByProduct[feeder.Product].Average())];
    }

    /// <summary>A value for each product, in their order, as a table by product id.</summary>
    protected Dictionary<string, double> ByProductId(IEnumerable<double> values) =>
        Layout.Plant.Products.Select(product => product.Id).Zip(values).ToDictionary();
}
