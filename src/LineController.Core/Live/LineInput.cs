using System.Text.Json.Serialization;
using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Everything that can affect a live line. Journals store these as JSON: kinds and fields may be added, never changed.
/// </summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(Configured), "configured")]
[JsonDerivedType(typeof(Resumed), "resumed")]
[JsonDerivedType(typeof(Tick), "tick")]
[JsonDerivedType(typeof(MachineStatus), "machine")]
[JsonDerivedType(typeof(BufferStatus), "buffer")]
internal abstract record LineInput;

/// <summary>The line file as it now stands, and the numbers for its policy if it leaves them open.</summary>
/// <param name="Shortfall">Why the line cannot meet its demand, if it cannot.</param>
internal sealed record Configured(LineSource Source, WorkedOut? WorkedOut = null, string? Shortfall = null) : LineInput;

/// <param name="Method">Where the numbers come from: one of the constants below.</param>
internal sealed record WorkedOut(
    string Method,
    IReadOnlyDictionary<string, double> HedgingPoint,
    IReadOnlyDictionary<string, double> Cap,
    IReadOnlyDictionary<string, int> Cards)
{
    public const string Estimate = "estimate";
    public const string Tuning = "tuning";

    /// <summary>Kept from before the last change, while new ones are worked out.</summary>
    public const string Earlier = "earlier";

    public static WorkedOut From(string method, ControlSettings settings) => new(method, settings.HedgingPoint, settings.Cap, settings.Cards);

    public ControlSettings Complete(ControlSettings open) => open with { HedgingPoint = HedgingPoint, Cap = Cap, Cards = Cards };
}

/// <summary>The service has started again, and knows nothing of any machine until it reports.</summary>
internal sealed record Resumed : LineInput;

/// <summary>Time has passed.</summary>
internal sealed record Tick : LineInput;

/// <summary>What a PLC says of its machine. Whatever it leaves out stays as it was.</summary>
internal sealed record MachineStatus(string Machine) : LineInput
{
    public MachineCondition? State { get; init; }

    public int? ServersUp { get; init; }

    public long? Started { get; init; }

    public long? Finished { get; init; }

    public long? Scrapped { get; init; }

    public long? Seq { get; init; }

    /// <summary>For a machine with several operations: the counters of each, by its name.</summary>
    public IReadOnlyDictionary<string, Counts>? Steps { get; init; }
}

internal sealed record Counts(long? Started = null, long? Finished = null, long? Scrapped = null);

/// <summary>The parts in front of a station.</summary>
/// <param name="Levels">Where parts come from several operations: how many from each, by its name.</param>
internal sealed record BufferStatus(string Station, long? Level = null, IReadOnlyDictionary<string, long>? Levels = null) : LineInput;

internal enum MachineCondition
{
    /// <summary>It has not reported, or has gone silent. The controller plans as if it were down.</summary>
    Unknown,
    Up,
    Down,
    Starved,
    Blocked,
}
