namespace LineController.Planning.Investment.Induction;

/// <summary>The least value that a configuration's machines can lose in a period, whenever they were bought.</summary>
internal sealed class LeastCapitalCosts(CapacityStudy study)
{
    private readonly AgeProfile[] owned = AgeProfile.OfOwned(study);

    /// <summary>Older machines lose less, so the least is that of having had them all from the start.</summary>
    public double Of(int[] counts, int period)
    {
        var cost = 0.0;
        foreach (var (type, count) in counts.Index())
        {
            var change = owned[type].ChangeTo(count);
            for (var passed = 0; passed < period; passed++)
                change = change.Next.ChangeTo(count);

            cost += change.CapitalCost;
        }
        return cost;
    }
}
