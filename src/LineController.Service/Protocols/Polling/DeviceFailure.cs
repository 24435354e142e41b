namespace LineController.Service.Protocols.Polling;

/// <summary>The ways in which a request can fail. The bridge has the same names for them.</summary>
internal enum FailureKind
{
    /// <summary>No TCP connection could be made.</summary>
    Unreachable,

    /// <summary>There was a TCP connection, and the PLC would not talk over it.</summary>
    NoSession,
    Closed,
    Timeout,

    /// <summary>The reply was too short, or not to this request.</summary>
    Garbled,

    /// <summary>The device has answered with an error code of its protocol. The connection is still good.</summary>
    Refused,

    /// <summary>A write could not be sent in good time, and so was not sent.</summary>
    Overdue,

    /// <summary>The bridge itself has failed.</summary>
    Bridge,
}

/// <summary>What a refusal is about.</summary>
internal enum RefusalScope
{
    /// <summary>Some address of the request, or its length. A shorter request may pass.</summary>
    Address,

    /// <summary>The request as a whole. Others may pass.</summary>
    Request,

    /// <summary>A gateway cannot reach the unit.</summary>
    Unit,
}

/// <summary>Why a request has failed.</summary>
/// <param name="Detail">The system's or the library's own word for it. It may be empty.</param>
/// <param name="Code">The protocol's number for it, or 0.</param>
internal sealed record DeviceFailure(FailureKind Kind, string Detail = "", int Code = 0)
{
    public bool EndsConnection => Kind is not (FailureKind.Refused or FailureKind.Overdue);
}

/// <summary>A request has failed. Its message names the cause and the fix, in whole sentences.</summary>
/// <param name="scope">Null unless the device has refused it.</param>
internal sealed class DeviceException(DeviceFailure failure, RefusalScope? scope, string message) : Exception(message)
{
    public DeviceFailure Failure => failure;

    public RefusalScope? Scope => scope;

    /// <summary>Nothing else can be asked of its unit at present.</summary>
    public bool SilencesUnit => failure.EndsConnection || scope == RefusalScope.Unit;
}
