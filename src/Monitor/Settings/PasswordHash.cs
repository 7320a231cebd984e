using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Sparewatch.Monitor.Settings;

/// <summary>A salted PBKDF2 hash of a password.</summary>
/// <remarks>Its text is <c>pbkdf2-sha256:rounds:salt:hash</c>, with the last two parts in base 64.</remarks>
internal sealed class PasswordHash
{
    // The bounds of a new password's length, in characters.
    public const int MinPasswordCharacters = 12;
    public const int MaxPasswordCharacters = 1000;

    /// <summary>OWASP recommends this many rounds for PBKDF2 with SHA-256.</summary>
    public const int DefaultRounds = 600_000;

    /// <summary>A mistyped count in a file must not make each sign-in take minutes.</summary>
    private const int MaxRounds = 10_000_000;

    private const string Scheme = "pbkdf2-sha256";
    private const int SaltBytes = 16;
    private const int HashBytes = 32;

    private readonly int _rounds;
    private readonly byte[] _salt;
    private readonly byte[] _hash;

    private PasswordHash(int rounds, byte[] salt, byte[] hash)
    {
        _rounds = rounds;
        _salt = salt;
        _hash = hash;
    }

    /// <summary>Says why this cannot be a new password, or returns null when it can.</summary>
    public static string? Fault(string password)
    {
        if (password.Length is < MinPasswordCharacters or > MaxPasswordCharacters)
        {
            return $"a password has from {MinPasswordCharacters} to {MaxPasswordCharacters} characters";
        }

        if (password.Any(char.IsControl))
        {
            return "a password is one line, with no control characters";
        }

        return null;
    }

    public static PasswordHash Of(string password, int rounds = DefaultRounds)
    {
        var salt = RandomNumberGenerator.GetBytes(SaltBytes);
        return new PasswordHash(rounds, salt, Derive(password, salt, rounds));
    }

    /// <returns>Null when the text is not such a hash.</returns>
    public static PasswordHash? Parse(string text)
    {
        if (text.Split(':') is not [Scheme, var roundsText, var saltText, var hashText])
        {
            return null;
        }

        var isNumber = int.TryParse(roundsText, NumberStyles.None, CultureInfo.InvariantCulture, out var rounds);
        if (!isNumber || rounds < 1 || rounds > MaxRounds)
        {
            return null;
        }

        var salt = DecodeBase64(saltText, SaltBytes);
        var hash = DecodeBase64(hashText, HashBytes);
        if (salt is null || hash is null)
        {
            return null;
        }

        return new PasswordHash(rounds, salt, hash);
    }

    /// <summary>Checks a password. This is slow on purpose.</summary>
    public bool Matches(string password) =>
        CryptographicOperations.FixedTimeEquals(Derive(password, _salt, _rounds), _hash);

    public string ToText() =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{Scheme}:{_rounds}:{Convert.ToBase64String(_salt)}:{Convert.ToBase64String(_hash)}"
        );

    /// <returns>Null unless the text holds exactly this many bytes.</returns>
    private static byte[]? DecodeBase64(string text, int length)
    {
        var bytes = new byte[length];
        var isValid = Convert.TryFromBase64String(text, bytes, out var written);
        return isValid && written == length ? bytes : null;
    }

    private static byte[] Derive(string password, byte[] salt, int rounds) =>
        Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password), salt, rounds, HashAlgorithmName.SHA256, HashBytes);
}
