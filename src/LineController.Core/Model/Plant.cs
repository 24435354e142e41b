using System.Collections.ObjectModel;

namespace LineController.Core.Model;

// A new property here, or on Station, Machine, Product or Step, may need a flag in PlantFeatures. A test asks for it.

/// <summary>
/// What a line file describes: stations, the products that are routed through them, and how they are controlled.
/// Every time and rate in the model is in <see cref="TimeUnit"/>.
/// </summary>
public sealed record Plant
{
    /// <summary>The line's name in topics and file names.</summary>
    public required string Id { get; init; }

    /// <summary>The unit of every time and rate, in the model and in results. The default is the minute.</summary>
    public TimeUnit TimeUnit { get; init; } = TimeUnit.Minute;

    /// <summary>When machines wear. The default is <see cref="FailureClock.Operating"/>.</summary>
    public FailureClock FailureClock { get; init; } = FailureClock.Operating;

    /// <summary>When a full buffer stops the machine before it. The default is <see cref="Blocking.After"/>.</summary>
    public Blocking Blocking { get; init; } = Blocking.After;

    /// <summary>
    /// What a part costs for one time unit. The default is 1 in process, 1 in stock and 10 in the backlog.
    /// </summary>
    public Costs Costs { get; init; } = new();

    /// <summary>The stations. It is each product's route that says in which order parts visit them.</summary>
    public required IReadOnlyList<Station> Stations { get; init; }

    /// <summary>What the plant makes: at least one product.</summary>
    public required IReadOnlyList<Product> Products { get; init; }

    /// <summary>
    /// Work to be made once. A product with no order has raw parts without end, unless it
    /// <see cref="Product.IsMadeToOrder"/>. The default is none.
    /// </summary>
    public IReadOnlyList<Order> Orders { get; init; } = [];

    /// <summary>The people that machines have to share. The default is none.</summary>
    public IReadOnlyList<Crew> Crews { get; init; } = [];

    /// <summary>
    /// By operation name: the parts that wait for it at the start. They count towards the first orders or releases.
    /// The default is none.
    /// </summary>
    public IReadOnlyDictionary<string, int> InitialWip { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>When the plant works. The default is null, which means round the clock.</summary>
    public ShiftCalendar? Calendar { get; init; }

    /// <summary>The policy and its numbers. The default is hedging, with the numbers still to be worked out.</summary>
    public ControlSettings Control { get; init; } = new();

    /// <summary>The words in which stops and scrap are reported. Control does not depend on them.</summary>
    internal ReasonList Reasons { get; init; } = ReasonList.Default;

    /// <summary>The machines of all stations, in the order of <see cref="Stations"/>.</summary>
    public IEnumerable<Machine> Machines => Stations.SelectMany(station => station.Machines);

    /// <summary>A plant with one product, named as the plant is, that visits each station once and in order.</summary>
    /// <param name="demand">Parts per time unit, from the start and for ever.</param>
    public static Plant Serial(string id, double demand, IReadOnlyList<Station> stations)
    {
        var product = new Product
        {
            Id = id,
            Demand = [new DemandRate(From: 0, Rate: demand)],
            Route = [.. stations.Select(station => new Step(station.Id))],
        };
        return new Plant
        {
            Id = id,
            Stations = stations,
            Products = [product],
        };
    }

    /// <summary>The same plant with other buffers in front of some stations.</summary>
    /// <param name="buffers">Places, by station id. A station that is not named keeps its buffer.</param>
    public Plant WithBuffers(IReadOnlyDictionary<string, int> buffers)
    {
        return this with { Stations = [.. Stations.Select(Resize)] };

        Station Resize(Station station) =>
            buffers.TryGetValue(station.Id, out var places) ? station with { Buffer = places } : station;
    }

    /// <summary>The same plant with other machines.</summary>
    /// <param name="change">Gives the machine to put in each one's place, which may be that one itself.</param>
    public Plant WithMachines(Func<Machine, Machine> change)
    {
        return this with { Stations = [.. Stations.Select(ChangeMachines)] };

        Station ChangeMachines(Station station) => station with { Machines = [.. station.Machines.Select(change)] };
    }
}
