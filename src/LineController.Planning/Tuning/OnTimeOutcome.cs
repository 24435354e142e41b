namespace LineController.Planning.Tuning;

/// <summary>What a search for a share of orders on time came to.</summary>
public enum OnTimeOutcome
{
    /// <summary>The margin reaches the share, as far as new streams can tell.</summary>
    Reached,

    /// <summary>The margin reached the share in the search, and is clearly below it on new streams.</summary>
    NotConfirmed,

    /// <summary>No margin reaches the share, up to the one that starts every order as soon as it may be.</summary>
    OutOfReach,
}
