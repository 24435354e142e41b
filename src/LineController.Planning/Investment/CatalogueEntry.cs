namespace LineController.Planning.Investment;

/// <summary>A type of the catalogue: a kind of machine or a crew, of which a plan chooses how many to have.</summary>
/// <param name="Price">What it costs to buy one machine, or to hire one member.</param>
/// <param name="RunningCost">The cost of one of them per unit of the plant's time, before any ageing.</param>
/// <param name="Owned">How many there are before the first period.</param>
/// <param name="Age">The age of those that are owned, in periods.</param>
/// <param name="MaxCount">The most that a plan may have.</param>
internal abstract record CatalogueEntry(string Id, double Price, double RunningCost, int Owned, int Age, int MaxCount)
{
    /// <summary>What one of this age can be sold for.</summary>
    public abstract double ResaleValue(Finance finance, int age);

    /// <summary>What one of this age loses in a period by being kept and not sold, with interest.</summary>
    public double ValueLost(Finance finance, int age) =>
        ResaleValue(finance, age) - finance.DiscountFactor(1) * ResaleValue(finance, age + 1);

    /// <summary>The running cost of one of this age, as a multiple of a new one's.</summary>
    public abstract double AgeingFactor(Finance finance, int age);
}
