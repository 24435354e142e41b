namespace LineController.Planning.Investment;

/// <summary>
/// A crew of the line whose size a plan chooses. Its members are hired, and neither age nor are sold.
/// </summary>
/// <param name="RunningCost">One member's pay per unit of the plant's time, whether there is work or not.</param>
internal sealed record CrewType(string Id, double Price, double RunningCost, int Owned, int MaxCount)
    : CatalogueEntry(Id, Price, RunningCost, Owned, Age: 0, MaxCount)
{
    public override double ResaleValue(Finance finance, int age) => 0;

    public override double AgeingFactor(Finance finance, int age) => 1;
}
