using LineController.Service.Signals;

namespace LineController.Service.Protocols.Contracts;

/// <summary>
/// A protocol's part of the site file: how one of its sources is declared, and how a tag in such a source is written.
/// What is wrong is thrown as the error of the node at fault, so that the message names the line.
/// </summary>
internal interface ISourceFormat
{
    /// <summary>What follows the protocol's name where a source is declared, such as opc.tcp://HOST:PORT.</summary>
    string Example { get; }

    /// <summary>The keys that a source may have beside the protocol's name.</summary>
    IReadOnlyList<string> SourceKeys { get; }

    /// <summary>
    /// The keys that give a tag's address. A tag that is written as a bare value stands for the first.
    /// </summary>
    IReadOnlyList<string> AddressKeys { get; }

    /// <summary>The keys of a tag that its machine may give for all of its tags, such as a topic or a device.</summary>
    IReadOnlyList<string> PlaceKeys => [];

    /// <summary>Reads a source, whose keys have been checked against <see cref="SourceKeys"/>.</summary>
    SourceSettings ReadSource(SourceEntry source);

    /// <summary>Reads a tag, which has none of the keys of other protocols.</summary>
    Tag ReadTag(TagEntry tag);

    /// <summary>Whether a whole permit can be sent to the tag, as <see cref="PermitField.Message"/>.</summary>
    bool CanCarryMessage(Tag tag) => false;

    /// <summary>Whether the tag can pace a machine, as <see cref="PermitField.MayLoad"/> or its watchdog.</summary>
    bool CanCarryFlag(Tag tag) => false;
}
