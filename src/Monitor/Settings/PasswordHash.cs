using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Sparewatch.Monitor.Settings;

/// <summary>A salted PBKDF2 hash, written as <c>pbkdf2-sha256:rounds:salt:hash</c> with the last two in base 64.</summary>
internal sealed class PasswordHash
{
    public const int MinPassword = 12,
        MaxPassword = 1000;
    public const int DefaultRounds = 600_000;

    private const string Scheme = "pbkdf2-sha256";
    private const int MaxRounds = 10_000_000,
        SaltBytes = 16,
        HashBytes = 32;

    private readonly int _rounds;
    private readonly byte[] _salt,
        _hash;

    private PasswordHash(int rounds, byte[] salt, byte[] hash)
    {
        _rounds = rounds;
        _salt = salt;
        _hash = hash;
    }

    /// <summary>Why this will not do as a new password, or null when it will.</summary>
    public static string? Fault(string password)
    {
        if (password.Length is < MinPassword or > MaxPassword)
        {
            return $"a password has from {MinPassword} to {MaxPassword} characters";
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

    public static PasswordHash? Parse(string text)
    {
        byte[] salt = new byte[SaltBytes],
            hash = new byte[HashBytes];

        if (
            text.Split(':') is [Scheme, var count, var saltText, var hashText]
            && int.TryParse(count, NumberStyles.None, CultureInfo.InvariantCulture, out var rounds)
            && rounds is >= 1 and <= MaxRounds
            && Fills(salt, saltText)
            && Fills(hash, hashText)
        )
        {
            return new PasswordHash(rounds, salt, hash);
        }

        return null;
    }

    /// <summary>Slow on purpose.</summary>
    public bool Matches(string password) =>
        CryptographicOperations.FixedTimeEquals(Derive(password, _salt, _rounds), _hash);

    public string ToText() =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{Scheme}:{_rounds}:{Convert.ToBase64String(_salt)}:{Convert.ToBase64String(_hash)}"
        );

    private static bool Fills(byte[] bytes, string base64) =>
        Convert.TryFromBase64String(base64, bytes, out var length) && length == bytes.Length;

    private static byte[] Derive(string password, byte[] salt, int rounds) =>
        Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password), salt, rounds, HashAlgorithmName.SHA256, HashBytes);
}
