using System.Security.Claims;

namespace Sparewatch.Monitor.Access;

/// <summary>Who is behind a request or a console's circuit.</summary>
/// <param name="Name">The account. It is null with no accounts, and then a command must say who gives it.</param>
/// <param name="MayOperate">Whether they have the operator role, which any change needs.</param>
internal sealed record Caller(string? Name, bool MayOperate)
{
    private const string OperatorRole = "operator";

    /// <summary>Cancelled when the account is removed, or its password or role changes.</summary>
    public CancellationToken Revoked { get; init; }

    public static Caller Of(ClaimsPrincipal user) => new(user.Identity?.Name, user.IsInRole(OperatorRole));

    public ClaimsPrincipal ToPrincipal()
    {
        var identity = new ClaimsIdentity(Name is null ? "Loopback" : "Basic");
        if (Name is not null)
        {
            identity.AddClaim(new Claim(ClaimTypes.Name, Name));
        }

        if (MayOperate)
        {
            identity.AddClaim(new Claim(ClaimTypes.Role, OperatorRole));
        }

        return new ClaimsPrincipal(identity);
    }
}
