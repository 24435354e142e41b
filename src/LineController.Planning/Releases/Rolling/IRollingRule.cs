namespace LineController.Planning.Releases.Rolling;

/// <summary>A way to decide a period's releases from the WIP and stock that are really there.</summary>
internal interface IRollingRule
{
    /// <summary>What it does, as a phrase that follows "each period,".</summary>
    string Description { get; }

    /// <summary>By product: the lots to release in this period, with those that will be scrapped.</summary>
    double[] Releases(int period, PlantPosition position);
}
