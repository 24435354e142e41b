namespace LineController.Planning.Investment.Induction;

/// <summary>What comes of having so many machines of a type for one period.</summary>
/// <param name="Outlay">What is spent on new ones.</param>
/// <param name="CapitalCost">The value that they lose in the period, with interest, as of its start.</param>
/// <param name="AgeingFactor">Their running cost as a multiple of that of new ones.</param>
/// <param name="Next">Their ages when the next period starts.</param>
internal sealed record ProfileChange(double Outlay, double CapitalCost, double AgeingFactor, AgeProfile Next);

/// <summary>The ages of one type's machines as a period starts. Equal profiles are one object.</summary>
/// <remarks>
/// Each period is charged as if its machines were bought at its start and sold at its end, at their resale values. Over
/// a machine's life these charges add up to its price less its proceeds, which is what the cost model counts. As no
/// charge is below zero, the cost of the first periods is a bound on the cost of all.
/// </remarks>
internal sealed class AgeProfile
{
    private readonly CatalogueEntry type;
    private readonly Finance finance;

    // In periods, the oldest first.
    private readonly int[] ages;
    private readonly Dictionary<string, AgeProfile> profilesOfType;
    private readonly ProfileChange?[] changeByCount;

    private AgeProfile(CatalogueEntry type, Finance finance, int[] ages, Dictionary<string, AgeProfile> profilesOfType)
    {
        this.type = type;
        this.finance = finance;
        this.ages = ages;
        this.profilesOfType = profilesOfType;
        changeByCount = new ProfileChange?[type.MaxCount + 1];
    }

    public int Count => ages.Length;

    /// <summary>False if a machine costs the same at every age after its first period.</summary>
    private bool DoAgesMatter =>
        type.ResaleValue(finance, 1) != type.ResaleValue(finance, 2)
        || type.AgeingFactor(finance, 1) != type.AgeingFactor(finance, 2);

    /// <summary>The profiles before the first period, by type.</summary>
    public static AgeProfile[] OfOwned(CapacityStudy study) =>
        [.. study.Types.Select(type => OfOwned(type, study.Finance))];

    /// <summary>Sells the oldest machines or buys new ones, and lets a period pass.</summary>
    public ProfileChange ChangeTo(int count) => changeByCount[count] ??= WorkOutChange(count);

    private static AgeProfile OfOwned(CatalogueEntry type, Finance finance) =>
        new(type, finance, [.. Enumerable.Repeat(type.Age, type.Owned)], profilesOfType: []);

    private ProfileChange WorkOutChange(int count)
    {
        var bought = Math.Max(count - Count, 0);
        int[] agesInPeriod = [.. ages.TakeLast(count), .. Enumerable.Repeat(0, bought)];

        // This is the whole price of a crew's member, and nothing for a machine.
        var lostOnPurchase = bought * (type.Price - type.ResaleValue(finance, 0));
        return new ProfileChange(
            Outlay: bought * type.Price,
            CapitalCost: lostOnPurchase + agesInPeriod.Sum(age => type.ValueLost(finance, age)),
            AgeingFactor: count == 0 ? 0 : agesInPeriod.Average(age => type.AgeingFactor(finance, age)),
            Next: ProfileOf(Array.ConvertAll(agesInPeriod, age => DoAgesMatter ? age + 1 : 1))
        );
    }

    private AgeProfile ProfileOf(int[] newAges)
    {
        var key = string.Join(' ', newAges);
        if (!profilesOfType.ContainsKey(key))
            profilesOfType[key] = new AgeProfile(type, finance, newAges, profilesOfType);

        return profilesOfType[key];
    }
}
