using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>The parts that wait for one operation from one source.</summary>
/// <remarks>
/// They are all alike, so they are only counted, and memory does not grow with the queue. Where a server has several
/// queues to choose from, each part draws a ticket as it arrives, and the lowest ticket has the first turn.
/// </remarks>
internal sealed class PartQueue
{
    /// <summary>The stock of raw parts that never run out.</summary>
    public const long Endless = long.MaxValue / 2;

    /// <summary>The turn of a queue that has no part, or keeps no tickets.</summary>
    public const long NoTurn = long.MaxValue / 2;

    /// <summary>The turn of raw parts that never run out. They come after every part in process.</summary>
    public const long EndlessTurn = NoTurn - 1;

    // A priority stands in the bits above those that any ticket reaches.
    private const int PriorityShift = 48;
    private const int FirstCapacity = 8;

    // This is a ring, whose length is a power of two. It is null for a queue that keeps no tickets.
    private Lot[]? lots;
    private int firstLot;
    private int lotCount;

    // This is added to every ticket, so that a product of higher priority goes first.
    private long ticketOffset;

    /// <summary>The buffer whose places the parts take up. Null for raw parts.</summary>
    public required SimulatedBuffer? Buffer { get; init; }

    /// <summary>Null where parts get here at once.</summary>
    public required Transport? Transport { get; init; }

    /// <summary>The operation that it comes after. Null for raw parts.</summary>
    public Operation? Feeder { get; init; }

    /// <summary>
    /// When each of its parts entered the plant, those on a rack aside. Null unless they are followed.
    /// </summary>
    public Queue<double>? EntryTimes { get; set; }

    /// <summary>The servers that take from this queue.</summary>
    public Server[] Takers { get; set; } = [];

    /// <summary>Parts that can be loaded now.</summary>
    public long Ready { get; private set; }

    /// <summary>Parts that are on their way here.</summary>
    public int InTransit => Transport?.Count ?? 0;

    /// <summary>The ticket of the first part. The queue with the lowest turn goes first.</summary>
    public long Turn { get; private set; } = NoTurn;

    /// <summary>Has each part draw a ticket, which comes before all those of queues with a lower priority.</summary>
    public void KeepTickets(int priority)
    {
        lots = new Lot[FirstCapacity];
        ticketOffset = -(long)priority << PriorityShift;
    }

    /// <summary>Makes this a stock of raw parts that never run out.</summary>
    public void FillWithoutEnd()
    {
        Ready = Endless;
        Turn = EndlessTurn;
    }

    /// <summary>Adds parts at the back. They share one ticket, drawn from the plant's counter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref long nextTicket, long parts = 1)
    {
        Ready += parts;
        if (lots is null)
            return;
        if (lotCount == lots.Length)
            Grow();

        var last = (firstLot + lotCount) & (lots.Length - 1);
        lots[last] = new Lot(ticketOffset + nextTicket, parts);
        lotCount++;
        nextTicket++;
        Turn = lots[firstLot].Ticket;
    }

    /// <summary>
    /// Adds a part at the front: a raw one to make up for scrap, or one that is sent back for rework.
    /// </summary>
    public void AddReplacement()
    {
        Ready++;
        if (lots is null)
            return;
        if (lotCount == lots.Length)
            Grow();

        firstLot = (firstLot - 1) & (lots.Length - 1);
        lots[firstLot] = new Lot(ticketOffset, 1);
        lotCount++;
        Turn = ticketOffset;
    }

    /// <summary>Takes the first part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove()
    {
        Ready--;
        if (lots is null)
            return;

        ref var lot = ref lots[firstLot];
        lot.Parts--;
        if (lot.Parts > 0)
            return;

        firstLot = (firstLot + 1) & (lots.Length - 1);
        lotCount--;
        Turn = lotCount > 0 ? lots[firstLot].Ticket : NoTurn;
    }

    private void Grow()
    {
        var full = lots!;
        lots = new Lot[2 * full.Length];
        full.AsSpan(firstLot).CopyTo(lots);
        full.AsSpan(0, firstLot).CopyTo(lots.AsSpan(full.Length - firstLot));
        firstLot = 0;
    }

    /// <summary>Parts that came together, and share a ticket.</summary>
    private record struct Lot(long Ticket, long Parts);
}
