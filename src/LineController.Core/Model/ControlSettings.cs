using System.Collections.ObjectModel;

namespace LineController.Core.Model;

/// <summary>The rule by which parts are let into machines, and its numbers.</summary>
public sealed record ControlSettings
{
    /// <summary>A PLC ignores a permit that is further ahead of its counter, unless it gives a window.</summary>
    internal const int PermitWindow = 8;

    /// <summary>
    /// The widest window. It stays far within the half of its range that a 16-bit counter can compare.
    /// </summary>
    internal const int WidestWindow = 4_000;

    /// <summary>The rule. The default is <see cref="Policy.Hedging"/>.</summary>
    public Policy Policy { get; init; } = Policy.Hedging;

    /// <summary>
    /// For hedging and base-stock: how many parts ahead of demand each operation aims to be, by operation name. The
    /// default is empty, which leaves the numbers to be worked out.
    /// </summary>
    /// <remarks>
    /// An operation is named by its product and step, as "A/3". With one product that visits no station twice, it
    /// goes by its station's id.
    /// </remarks>
    public IReadOnlyDictionary<string, double> HedgingPoint { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>
    /// By product id. For kanban, the most parts in finished stock. For CONWIP, the most parts in process and in
    /// stock together. For the wheel and drum-buffer-rope, how far ahead of demand the first operation or the drum
    /// aims to be. The default is empty, which leaves the numbers to be worked out.
    /// </summary>
    public IReadOnlyDictionary<string, double> Cap { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>
    /// For kanban, by operation name: the most parts that may wait for the operation or be in work on the one before
    /// it. The default is empty, which leaves the buffers as the only limit.
    /// </summary>
    public IReadOnlyDictionary<string, int> Cards { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>
    /// For hedging, base-stock and CONWIP with changeovers, by product id: how many parts a product must be below its
    /// hedging point before the line changes over to it. The default is empty, which leaves each machine to keep its
    /// own intervals.
    /// </summary>
    public IReadOnlyDictionary<string, int> Lot { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>
    /// With changeovers: the ids of all products, in the order in which their campaigns follow each other.
    /// The default is empty: the product that is most lots behind comes next.
    /// </summary>
    public IReadOnlyList<string> Sequence { get; init; } = [];

    /// <summary>
    /// With changeovers: the shortest time from one campaign of a product to its next, in time units. The
    /// default is null: there is none.
    /// </summary>
    public double? Cycle { get; init; }

    /// <summary>
    /// For hedging, by product id: the parts per time unit that the line can be counted on to make. Whatever the demand
    /// schedule and planned maintenance would leave short at that pace is built ahead. The default is empty: nothing
    /// is.
    /// </summary>
    public IReadOnlyDictionary<string, double> LookAhead { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>
    /// For hedging and drum-buffer-rope: the id of the station that releases go by. The default is none.
    /// </summary>
    public string? Bottleneck { get; init; }

    /// <summary>
    /// For hedging: how many parts each one that has yet to reach the <see cref="Bottleneck"/> counts as, when a raw
    /// part is to be released. The default is 1, as for any other part.
    /// </summary>
    public double BottleneckWeight { get; init; } = 1;

    /// <summary>
    /// For drum-buffer-rope, by product id: the most parts that have been released and not yet loaded at the
    /// <see cref="Bottleneck"/>. The default is empty, which leaves the numbers to be worked out.
    /// </summary>
    public IReadOnlyDictionary<string, int> Rope { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>
    /// How much earlier than its latest safe start each order is started, in time units of working time. Below zero it
    /// is started later. The default is 0. It has no effect under push.
    /// </summary>
    public double OrderMargin { get; init; }

    /// <summary>True if campaigns are decided for the line, and not by each machine's own clock.</summary>
    internal bool HasLineCampaigns => Lot.Count > 0 || Sequence.Count > 0 || Cycle is not null;

    /// <summary>
    /// How many parts a permit may run ahead of a machine's count, from 1 to the <see cref="Window"/>. The default is
    /// 1. A live line raises it for a machine that uses up its permits between its reports.
    /// </summary>
    public int Lead { get; init; } = 1;

    /// <summary>
    /// How far ahead of its counter a PLC accepts a permit. The default is 8, which every PLC knows. Any other is sent
    /// with each permit. Null lets it follow each machine's lead.
    /// </summary>
    public int? Window { get; init; } = PermitWindow;

    /// <summary>
    /// The longest that a PLC's message can be on its way. What seems wrong on the floor is believed only once it has
    /// lasted longer. The default is 3 s.
    /// </summary>
    public TimeSpan MessageLag { get; init; } = TimeSpan.FromSeconds(3);

    internal int LongestLead => Math.Max(Window ?? WidestWindow, Lead);

    /// <summary>How long a permit is good for. The default is 5 s.</summary>
    public TimeSpan PermitTtl { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>
    /// How long a PLC may say nothing before its machine counts as down. The default is 15 s, or three heartbeats.
    /// </summary>
    public TimeSpan Silence { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>False while the policy's numbers have yet to be worked out.</summary>
    public bool IsComplete
    {
        get
        {
            var tables = Policy.Rule().Tables;
            var lacksHedgingPoint = tables.HasFlag(PolicyTables.HedgingPoint) && HedgingPoint.Count == 0;
            var lacksCap = tables.HasFlag(PolicyTables.Cap) && Cap.Count == 0;
            var lacksRope = tables.HasFlag(PolicyTables.Rope) && (Rope.Count == 0 || Bottleneck is null);
            var lacksCycle = Policy.Rule().NeedsCycle && Cycle is null;
            return !lacksHedgingPoint && !lacksCap && !lacksRope && !lacksCycle;
        }
    }

    /// <summary>These settings with the campaigns, the look-ahead and the bottleneck of others.</summary>
    internal ControlSettings WithRefinementsOf(ControlSettings other) =>
        this with
        {
            Lot = other.Lot,
            Sequence = other.Sequence,
            Cycle = other.Cycle,
            LookAhead = other.LookAhead,

            // A rope cannot do without its bottleneck, so there it is no refinement.
            Bottleneck = Policy.Rule().Tables.HasFlag(PolicyTables.Rope) ? Bottleneck : other.Bottleneck,
            BottleneckWeight = other.BottleneckWeight,
        };

    /// <summary>These settings under another policy, with its numbers still open.</summary>
    internal ControlSettings WithPolicy(Policy policy) =>
        new()
        {
            Policy = policy,
            OrderMargin = OrderMargin,
            Lead = Lead,
            Window = Window,
            MessageLag = MessageLag,
            PermitTtl = PermitTtl,
            Silence = Silence,
        };
}
