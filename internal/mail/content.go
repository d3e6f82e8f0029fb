package mail

import "time"

// Content is what one kind of message says. Its fields are the data of that kind's templates.
type Content interface {
	// kind is the base name of the template files.
	kind() string
}

// Invitation fills invitation.txt and invitation.html.
type Invitation struct {
	// Inviter is a person's name, or empty.
	Inviter      string
	Organization string
	Teams        []TeamRole
	// Note is the inviter's own words, or empty.
	Note      string
	URL       string
	ExpiresAt time.Time
}

// TeamRole names one membership that an invitation offers.
type TeamRole struct{ Team, Role string }

// Verification fills verification.txt and verification.html. It has no name to greet, since whoever
// typed that name has not yet shown that the address is theirs.
type Verification struct {
	URL       string
	ExpiresAt time.Time
}

// PasswordReset fills password_reset.txt and password_reset.html.
type PasswordReset struct {
	URL       string
	ExpiresAt time.Time
}

// SignupApproved fills signup_approved.txt and signup_approved.html.
type SignupApproved struct {
	// Name and Organization may be empty.
	Name, Organization string
	// URL is where to log in.
	URL string
}

// SignupRejected fills signup_rejected.txt and signup_rejected.html. Both fields may be empty.
type SignupRejected struct{ Name, Reason string }

func (Invitation) kind() string     { return "invitation" }
func (Verification) kind() string   { return "verification" }
func (PasswordReset) kind() string  { return "password_reset" }
func (SignupApproved) kind() string { return "signup_approved" }
func (SignupRejected) kind() string { return "signup_rejected" }

const sampleURL = "https://example.com/sample-link"

// samples try out the templates at load, with every optional field set and with none.
var samples = []struct {
	full, bare Content
	needsLink  bool
}{
	{
		Invitation{Inviter: "A", Organization: "O", Teams: []TeamRole{{"T", "R"}, {"U", "R"}}, Note: "N", URL: sampleURL},
		Invitation{Organization: "O", URL: sampleURL},
		true,
	},
	{Verification{URL: sampleURL}, Verification{URL: sampleURL}, true},
	{PasswordReset{URL: sampleURL}, PasswordReset{URL: sampleURL}, true},
	{SignupApproved{Name: "A", Organization: "O", URL: sampleURL}, SignupApproved{URL: sampleURL}, false},
	{SignupRejected{Name: "A", Reason: "R"}, SignupRejected{}, false},
}
