// Package redact keeps secrets out of messages and records.
package redact

import (
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Mark stands where a secret stood.
const Mark = "[redacted]"

// Shorter values, such as the "1" of a thread count, would blank parts of every message.
const shortestSecret = 4

// A shorter user name beside a password is likely a word, such as a desk's name, and no token.
const shortestToken = 12

// urlCredentials matches "://user:password@" and "://user@". Without a password, it stops at what ends a bare host.
var urlCredentials = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`://(?:[^/\s:"]*:[^/\s"]*|[^/\s:"?#,;]+)@`)
})

func splitCredentials(match string) (user, password string, hasPassword bool) {
	return strings.Cut(match[len("://"):len(match)-len("@")], ":")
}

// URLs hides the user name, which may be a token, and the password of every URL in text.
func URLs(text string) string {
	return Credentials(text, func(string, bool) bool { return false })
}

// Credentials is [URLs], but for the user names and passwords that keep accepts.
func Credentials(text string, keep func(credential string, isPassword bool) bool) string {
	if !strings.Contains(text, "://") {
		return text
	}

	hide := func(credential string, isPassword bool) string {
		if credential == "" || keep(credential, isPassword) {
			return credential
		}
		return Mark
	}
	return urlCredentials().ReplaceAllStringFunc(text, func(match string) string {
		user, password, hasPassword := splitCredentials(match)
		if !hasPassword {
			return "://" + hide(user, false) + "@"
		}
		return "://" + hide(user, false) + ":" + hide(password, true) + "@"
	})
}

// Secrets is a set of values to hide. The zero value is ready, and safe for concurrent use.
type Secrets struct {
	mutex  sync.Mutex
	values []string // longest first, so that a secret inside another leaves nothing of it
}

// Add remembers a secret, also as it looks in a URL or between quotes, and line by line.
func (s *Secrets) Add(secret string) {
	quoted := strconv.Quote(secret)
	forms := strings.Split(secret, "\n")
	forms = append(forms, secret, url.QueryEscape(secret), url.PathEscape(secret), quoted[1:len(quoted)-1])

	s.mutex.Lock()
	defer s.mutex.Unlock()

	for _, form := range forms {
		if len(form) >= shortestSecret && !slices.Contains(s.values, form) {
			s.values = append(s.values, form)
		}
	}
	slices.SortStableFunc(s.values, func(a, b string) int { return len(b) - len(a) })
}

// AddURLs remembers the password of every URL in text, and each user name that may be a token.
func (s *Secrets) AddURLs(text string) {
	if !strings.Contains(text, "://") {
		return
	}

	for _, match := range urlCredentials().FindAllString(text, -1) {
		user, password, _ := splitCredentials(match)
		s.addEscaped(password)
		if password == "" || len(user) >= shortestToken {
			s.addEscaped(user)
		}
	}
}

func (s *Secrets) addEscaped(secret string) {
	if secret == Mark {
		return // it was hidden before it came here
	}

	s.Add(secret)
	if decoded, err := url.PathUnescape(secret); err == nil {
		s.Add(decoded)
	}
}

// Text hides the secrets in text, and the credentials of its URLs.
func (s *Secrets) Text(text string) string {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	for _, value := range s.values {
		text = strings.ReplaceAll(text, value, Mark)
	}
	return URLs(text)
}

// Overlaps reports whether text holds a secret, or is a telling part of one.
func (s *Secrets) Overlaps(text string) bool {
	if s.Text(text) != text {
		return true
	}
	if len(text) < shortestSecret {
		return false
	}

	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.ContainsFunc(s.values, func(value string) bool { return strings.Contains(value, text) })
}

var jsonString = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"(?:[^"\\]|\\.)*"`) })

// JSON hides the secrets in the strings of a JSON text, and leaves its numbers alone.
func (s *Secrets) JSON(text string) string {
	hasEscapes := strings.Contains(text, `\`)
	if !hasEscapes && s.Text(text) == text {
		return text // which spares decoding each string
	}
	return InJSON(text, s.Text)
}

// InJSON applies hide to each string of a JSON text.
func InJSON(text string, hide func(string) string) string {
	return jsonString().ReplaceAllStringFunc(text, func(literal string) string {
		var value string
		if json.Unmarshal([]byte(literal), &value) != nil || hide(value) == value {
			return literal
		}

		hidden, _ := json.Marshal(hide(value)) // a string always marshals
		return string(hidden)
	})
}
